"""Combo boxes whose items are ticked."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from typing import Any

import qt

from LPDSSRepLib.panel.widgets import silently


def tickedIn(box: Any) -> tuple[str, ...]:
    return tuple(box.itemText(row) for row in sorted(index.row() for index in box.checkedIndexes()))


def fillTicks(box: Any, names: Sequence[str], ticked: Collection[str]) -> None:
    with silently(box):
        if [box.itemText(row) for row in range(box.count)] != list(names):
            box.clear()
            box.addItems(list(names))
        for row, name in enumerate(names):
            box.setCheckState(box.model().index(row, 0), qt.Qt.Checked if name in ticked else qt.Qt.Unchecked)
