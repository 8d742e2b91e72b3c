"""File formats."""

from typing import TYPE_CHECKING

from ..doors import lazy_door

# At once, or its module of the same name would take its place.
from .reading import reading

if TYPE_CHECKING:
    from .exports.kinds import KINDS
    from .images.formats import NIBABEL_SUFFIXES
    from .images.reader import DETACHED_SUFFIXES, IMAGE_SUFFIXES, read_image
    from .inputs import INPUT_SUFFIXES, label_names
    from .isolation import forget_itk_plugins, read_in_this_process
    from .meshes.neuro import GIFTI_SUFFIXES, is_freesurfer_surface
    from .names import bare_name, check_distinct_files, file_stem, name_key, numbered, subject_names
    from .packages import is_installed
    from .skeletons.planar import loads_2d
    from .skeletons.saved_fit import loads
    from .sources import surface_of
    from .tables.numbers import with_decimal_points
    from .tables.reader import MOST_TABLE_BYTES, tables_in
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = [
    "DETACHED_SUFFIXES",
    "GIFTI_SUFFIXES",
    "IMAGE_SUFFIXES",
    "INPUT_SUFFIXES",
    "KINDS",
    "MOST_TABLE_BYTES",
    "NIBABEL_SUFFIXES",
    "bare_name",
    "check_distinct_files",
    "file_stem",
    "forget_itk_plugins",
    "is_freesurfer_surface",
    "is_installed",
    "label_names",
    "loads",
    "loads_2d",
    "name_key",
    "numbered",
    "read_image",
    "read_in_this_process",
    "reading",
    "subject_names",
    "surface_of",
    "tables_in",
    "with_decimal_points",
]
