"""Small helpers for Qt widgets."""

from __future__ import annotations

import html
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

import qt
import slicer

# Pale grounds under dark text read the same in the light and the dark theme. The words carry the meaning too.
GROUNDS = {"good": "#cdeedd", "check": "#ffe9a8", "failed": "#ffcdbd", "neutral": "#dfe6ee"}


def setBanner(label: Any, text: str, level: str = "") -> None:
    """Plain text on the ground of a level, or on none. An empty label takes no room."""
    label.text, label.visible = text, bool(text)
    style = (
        f"QLabel {{ background: {GROUNDS[level]}; color: #111; border-radius: 3px; padding: 4px; }}" if level else ""
    )
    if label.styleSheet != style:
        label.styleSheet = style


def plainToolTip(text: str) -> str:
    """Qt takes a tooltip for HTML if it looks like it, so this is always HTML, escaped."""
    return "<p>" + html.escape(text).replace("\n", "<br>") + "</p>" if text else ""


def confirm(question: str) -> bool:
    return bool(slicer.util.confirmOkCancelDisplay(question, textFormat=qt.Qt.PlainText))


def showChart(chart: Any, afterNewLayout: Callable[[], None]) -> None:
    layouts = slicer.app.layoutManager()
    # Left to itself, Slicer would put the plot in place of the 3D view.
    if not any(layouts.plotWidget(index).visible for index in range(layouts.plotViewCount)):
        layouts.setLayout(slicer.vtkMRMLLayoutNode.SlicerLayoutConventionalPlotView)
        qt.QTimer.singleShot(0, afterNewLayout)
    # ShowChartInLayout would trade any layout that it does not know for one without the 3D view.
    application = slicer.app.applicationLogic()
    application.GetSelectionNode().SetActivePlotChartID(chart.GetID())
    application.PropagatePlotChartSelection()


@contextmanager
def silently(widget: Any) -> Iterator[None]:
    wasBlocked = widget.blockSignals(True)
    try:
        yield
    finally:
        widget.blockSignals(wasBlocked)


def fillComboBox(comboBox: Any, items: Sequence[tuple[str, str]], current: str) -> None:
    """From (key, text) pairs. An unchanged list is left alone, because the user may have it open."""
    with silently(comboBox):
        if [(comboBox.itemData(row), comboBox.itemText(row)) for row in range(comboBox.count)] != list(items):
            comboBox.clear()
            for key, text in items:
                comboBox.addItem(text, key)
        comboBox.setCurrentIndex(comboBox.findData(current))
