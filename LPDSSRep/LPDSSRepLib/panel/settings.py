"""What the Advanced sections of both panels do alike. `parameters` is a parameter node's wrapper."""

from __future__ import annotations

from collections.abc import Callable, Collection
from typing import Any

from slicer.i18n import tr as _

from lpdssrep import InputError


def widgetsOf(parameters: Any, ui: Any) -> dict[str, Any]:
    """By their SlicerParameterName, for `connectParametersToGui`. In Slicer 5.8, `connectGui` returns no tag."""
    widgets = {widget.property("SlicerParameterName"): widget for widget in vars(ui).values()}
    return {name: widgets[name] for name in parameters.allParameters if name in widgets}


def restoreDefaults(parameters: Any, keep: Collection[str] = ()) -> None:
    for name in parameters.allParameters:
        if name not in keep:
            parameters.setValue(name, parameters.default(name).value)


def enableFitSettings(ui: Any, parameters: Any) -> None:
    ui.sheetDegreeSpinBox.enabled = ui.spineDegreeSpinBox.enabled = parameters.fixDegrees
    ui.lowestDegreeSpinBox.enabled = ui.highestDegreeSpinBox.enabled = not parameters.fixDegrees
    ui.smoothingSpinBox.enabled = parameters.fixSmoothing


def titleAdvanced(ui: Any, areDefaults: Callable[[], bool]) -> None:
    """The section is usually closed, and what is hidden there changes the results."""
    try:
        unchanged = areDefaults()
    except InputError:
        unchanged = False
    ui.advancedButton.text = _("Advanced") if unchanged else _("Advanced (changed from the defaults)")
