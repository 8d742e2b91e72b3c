"""A table widget that shows rows of plain text, changes only the cells that differ, and sorts by their values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import qt

from LPDSSRepLib.panel.widgets import GROUNDS, plainToolTip, silently

WIDEST_COLUMN = 150


class Cell(NamedTuple):
    """`value` sorts it, if not its text. With `checked`, it has a check box. `color` is a swatch."""

    text: str
    value: float | None = None
    tip: str = ""
    level: str = ""
    editable: bool = False
    checked: bool | None = None
    color: tuple[float, float, float] | None = None


class Grid:
    """Rows are known by their keys, so the selection follows them when they move."""

    def __init__(self, table: Any, *, sortable: bool = False, widest: int = WIDEST_COLUMN) -> None:
        self.table, self._widest = table, widest
        self.keys: list[Any] = []
        self._rows: Mapping[Any, Sequence[Cell]] = {}
        self._headings: Mapping[str, str] = {}
        self._shown: dict[tuple[int, int], Cell] = {}
        self._sortColumn: int | None = None
        self._descending = False
        table.verticalHeader().setVisible(False)
        table.verticalHeader().setDefaultSectionSize(table.verticalHeader().minimumSectionSize)
        table.horizontalHeader().setStretchLastSection(True)
        table.horizontalHeader().setHighlightSections(False)
        if sortable:
            table.horizontalHeader().connect("sectionClicked(int)", self._sortBy)

    @property
    def selectedKeys(self) -> list[Any]:
        rows = {item.row() for item in self.table.selectedItems()}
        return [self.keys[row] for row in sorted(rows)]

    def forget(self, row: int, column: int) -> None:
        """The user has typed into the cell, so it no longer shows what was put there."""
        self._shown.pop((row, column), None)

    def show(self, headings: Mapping[str, str], rows: Mapping[Any, Sequence[Cell]]) -> None:
        """`headings` gives each column's tooltip."""
        table, selected, before = self.table, self.selectedKeys, self.keys
        isNew = list(headings) != list(self._headings) or set(rows) != set(before)
        self._rows, self.keys = rows, self._sorted(rows)
        with silently(table):
            if headings != self._headings:
                self._setHeadings(headings)
            table.setRowCount(len(rows))
            cells = {(i, j): cell for i, key in enumerate(self.keys) for j, cell in enumerate(rows[key])}
            changed = [(place, cell) for place, cell in cells.items() if self._shown.get(place) != cell]
            for place, cell in changed:
                if table.item(*place) is None:
                    table.setItem(*place, qt.QTableWidgetItem())
                _fill(table.item(*place), cell)
            self._shown = cells
            if self.keys != before:
                self.select(selected[0] if len(selected) == 1 else None)
        for column in {place[1] for place, _ in changed}:
            wanted = min(max(table.sizeHintForColumn(column) + 4, self._headingWidth(column)), self._widest)
            table.setColumnWidth(
                column, wanted if isNew or column == len(headings) - 1 else max(wanted, table.columnWidth(column))
            )

    def fitHeight(self, mostRows: int) -> None:
        """More rows are scrolled to. Without any, the table is hidden."""
        table, rows = self.table, min(len(self.keys), mostRows)
        heading = table.horizontalHeader().sizeHint.height()
        table.setFixedHeight(heading + rows * table.verticalHeader().defaultSectionSize + 4)
        table.visible = bool(rows)

    def select(self, key: Any) -> None:
        with silently(self.table):
            self.table.clearSelection()
            if key in self.keys:
                self.table.selectRow(self.keys.index(key))

    def _headingWidth(self, column: int) -> int:
        return int(self.table.horizontalHeader().sectionSizeHint(column))

    def _setHeadings(self, headings: Mapping[str, str]) -> None:
        self._headings = headings
        self.table.setColumnCount(len(headings))
        for column, (heading, tip) in enumerate(headings.items()):
            self.table.setHorizontalHeaderItem(column, _fill(qt.QTableWidgetItem(), Cell(heading, tip=tip)))

    def _sorted(self, rows: Mapping[Any, Sequence[Cell]]) -> list[Any]:
        """Empty cells come last, whichever way the rest runs."""
        column = self._sortColumn
        if column is None:
            return list(rows)
        cells = {key: row[column] for key, row in rows.items() if row[column].text}
        order = sorted(cells, key=lambda key: (cells[key].value or 0, cells[key].text), reverse=self._descending)
        return [*order, *(key for key in rows if key not in cells)]

    def _sortBy(self, column: int) -> None:
        self._descending, self._sortColumn = column == self._sortColumn and not self._descending, column
        header = self.table.horizontalHeader()
        header.setSortIndicatorShown(True)
        header.setSortIndicator(column, qt.Qt.DescendingOrder if self._descending else qt.Qt.AscendingOrder)
        self.show(self._headings, self._rows)
        self.table.scrollToTop()


def _fill(item: Any, cell: Cell) -> Any:
    """In place, because Qt may be in the middle of reporting an edit of this very item."""
    item.setText(cell.text)
    flags = qt.Qt.ItemIsEnabled | qt.Qt.ItemIsSelectable
    if cell.editable:
        flags |= qt.Qt.ItemIsEditable
    if cell.checked is not None:
        flags |= qt.Qt.ItemIsUserCheckable
        item.setCheckState(qt.Qt.Checked if cell.checked else qt.Qt.Unchecked)
    item.setFlags(flags)
    item.setToolTip(plainToolTip(cell.tip))
    item.setData(qt.Qt.BackgroundRole, qt.QColor(GROUNDS[cell.level]) if cell.level else None)
    item.setData(qt.Qt.ForegroundRole, qt.QColor("#111") if cell.level else None)
    item.setData(qt.Qt.DecorationRole, qt.QColor.fromRgbF(*cell.color) if cell.color else None)
    return item
