"""The arrangement of the views. Slicer has none with a 3D view over a plot or a table, so two are added."""

from __future__ import annotations

from typing import Any

import slicer

# Saved in users' scenes. Slicer's own layouts are below 100.
PLOT_LAYOUT, TABLE_LAYOUT = 7301, 7302
LOWER_VIEWS = {PLOT_LAYOUT: "Plot", TABLE_LAYOUT: "Table"}
DESCRIPTION = """
<layout type="vertical" split="true">
  <item splitSize="580">
    <view class="vtkMRMLViewNode" singletontag="1"><property name="viewlabel" action="default">1</property></view>
  </item>
  <item splitSize="420">
    <view class="vtkMRML{kind}ViewNode" singletontag="{kind}View1">
      <property name="viewlabel" action="default">{letter}</property>
    </view>
  </item>
</layout>
"""


def registerLayouts() -> None:
    """At start-up, so that a saved scene finds them."""
    if manager := slicer.app.layoutManager():
        node = manager.layoutLogic().GetLayoutNode()
        for layout, kind in LOWER_VIEWS.items():
            node.AddLayoutDescription(layout, DESCRIPTION.format(kind=kind, letter=kind[0]))


class Layouts:
    """Shows a chart or a table under the 3D view, and later puts the user's own layout back."""

    def __init__(self) -> None:
        self._usersOwn: int | None = None
        self._ours: int | None = None

    def showChart(self, chart: Any) -> None:
        if manager := self._switch(PLOT_LAYOUT):
            _viewNode(manager.plotWidget, manager.plotViewCount, "mrmlPlotViewNode").SetPlotChartNodeID(chart.GetID())

    def showTable(self, table: Any) -> None:
        if manager := self._switch(TABLE_LAYOUT):
            _viewNode(manager.tableWidget, manager.tableViewCount, "mrmlTableViewNode").SetTableNodeID(table.GetID())

    def show3D(self) -> None:
        self._switch(slicer.vtkMRMLLayoutNode.SlicerLayoutOneUp3DView)

    def restore(self) -> None:
        manager = slicer.app.layoutManager()
        if manager and self._usersOwn is not None and manager.layout == self._ours:
            manager.setLayout(self._usersOwn)
        self._usersOwn = self._ours = None

    def _switch(self, layout: int) -> Any:
        manager = slicer.app.layoutManager()
        if manager:
            registerLayouts()
            if manager.layout != self._ours:
                self._usersOwn = manager.layout
            self._ours = layout
            if manager.layout != layout:
                manager.setLayout(layout)
        return manager


def _viewNode(widgetAt: Any, count: int, getter: str) -> Any:
    nodes = [getattr(widgetAt(index), getter)() for index in range(count)]
    return next((node for node in nodes if node.IsMappedInLayout()), nodes[0])
