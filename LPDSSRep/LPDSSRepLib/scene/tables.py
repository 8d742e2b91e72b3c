"""Table nodes that show numbers and can't be edited."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import vtk
from vtkmodules.util.numpy_support import numpy_to_vtk


def fillTable(table: Any, columns: Mapping[str, Sequence[Any] | np.ndarray], *, titled: bool = True) -> Any:
    """Arrays become columns of numbers, and lists columns of text. `titled` puts their names in the header."""
    wasModifying = table.StartModify()
    table.RemoveAllColumns()
    for name, values in columns.items():
        if isinstance(values, np.ndarray):
            column = numpy_to_vtk(np.ascontiguousarray(values, dtype=float), deep=True)
        else:
            column = vtk.vtkStringArray()
            for value in values:
                column.InsertNextValue("" if value is None else str(value))
        column.SetName(name)
        table.AddColumn(column)
    table.SetUseColumnTitleAsColumnHeader(titled)
    table.SetLocked(True)
    table.EndModify(wasModifying)
    return table
