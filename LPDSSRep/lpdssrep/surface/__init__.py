"""From a label map or a mesh to one clean closed surface."""

from typing import TYPE_CHECKING

from ..doors import lazy_door

if TYPE_CHECKING:
    from .freesurfer import ASEG_LABELS, NEVER_IN_ASEG, SUBCORTICAL
    from .label_choice import LabelNames, is_name, numbers_of
    from .labels import Label, label_values, parse_label, select_label, selection_of
    from .polydata import from_polydata, to_polydata
    from .repair import NO_FACES, check_cells
    from .surface import Surface, enclosed_volume
    from .topology import without_unused_points
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = [
    "ASEG_LABELS",
    "NEVER_IN_ASEG",
    "NO_FACES",
    "SUBCORTICAL",
    "Label",
    "LabelNames",
    "Surface",
    "check_cells",
    "enclosed_volume",
    "from_polydata",
    "is_name",
    "label_values",
    "numbers_of",
    "parse_label",
    "select_label",
    "selection_of",
    "to_polydata",
    "without_unused_points",
]
