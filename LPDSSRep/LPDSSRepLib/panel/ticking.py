"""The dialog in which the user ticks the segments or labels to fit."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import qt
import slicer
from slicer.i18n import tr as _

from ..scene.labelNames import Part

SIZE_PIXELS = 460, 520


def askForParts(parts: Sequence[Part], ticked: Collection[str]) -> list[str] | None:
    """The keys of those that were ticked, or None on Cancel."""
    dialog = qt.QDialog(slicer.util.mainWindow())
    dialog.setWindowTitle(_("Tick the structures to fit"))
    dialog.resize(*SIZE_PIXELS)
    listing, search = qt.QListWidget(), qt.QLineEdit()
    search.placeholderText = _("Search")
    for row, part in enumerate(parts):
        listing.addItem(part.text)
        listing.item(row).setCheckState(qt.Qt.Checked if part.key in ticked else qt.Qt.Unchecked)
    items = [listing.item(row) for row in range(len(parts))]

    def narrow(text: str) -> None:
        for item in items:
            item.setHidden(text.casefold() not in item.text().casefold())

    def tickListed(state: int) -> None:
        for item in items:
            if not item.isHidden():
                item.setCheckState(state)

    search.connect("textChanged(QString)", narrow)
    everything, nothing, fit, cancel = map(qt.QPushButton, (_("All"), _("None"), _("Fit"), _("Cancel")))
    everything.connect("clicked()", lambda: tickListed(qt.Qt.Checked))
    nothing.connect("clicked()", lambda: tickListed(qt.Qt.Unchecked))
    fit.connect("clicked()", dialog, "accept()")
    cancel.connect("clicked()", dialog, "reject()")
    hint = qt.QLabel(_("The method suits elongated, flattened structures. Leave out cortex, white matter and CSF."))
    hint.wordWrap = True
    layout, buttons = qt.QVBoxLayout(dialog), qt.QHBoxLayout()
    for widget in (hint, search, listing):
        layout.addWidget(widget)
    for button in (everything, nothing, fit, cancel):
        buttons.addWidget(button)
    buttons.insertStretch(2)
    layout.addLayout(buttons)
    fit.setDefault(True)
    try:
        if not dialog.exec_():
            return None
        return [part.key for part, item in zip(parts, items) if item.checkState() == qt.Qt.Checked]
    finally:
        dialog.deleteLater()
