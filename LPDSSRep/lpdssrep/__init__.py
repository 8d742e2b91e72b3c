"""Swept skeletal models (LPDSSRep) and group statistics for hippocampi and similar structures.

The names in `__all__` are the public interface, and keep working in later releases. The subpackages are internal.
"""

from typing import TYPE_CHECKING

from .doors import lazy_door

if TYPE_CHECKING:
    from . import samples
    from .api import fit, fit_2d, split_mandible
    from .cohort.members import Member
    from .errors import FitError, FitWarning, InputError, LPDSSRepError
    from .io.exports.kinds import export
    from .io.skeletons.planar import load_2d
    from .io.skeletons.saved_fit import load
    from .model.fit import Fit
    from .model.fit_2d import Fit2D
    from .model.settings import Settings
    from .patient.assessing import assess
    from .patient.assessment import Assessment
    from .patient.building import build_reference
    from .patient.pairs import compare_scans, compare_sides
    from .patient.reference import Reference
    from .patient.saved_reference import load_reference
    from .structures import study_structures
    from .studies.compare import compare
    from .studies.result import StudyResult, open_study
    from .studies.running import run_study
    from .study.options import StudyOptions
    from .version import __version__
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = [
    "Assessment",
    "Fit",
    "Fit2D",
    "FitError",
    "FitWarning",
    "InputError",
    "LPDSSRepError",
    "Member",
    "Reference",
    "Settings",
    "StudyOptions",
    "StudyResult",
    "__version__",
    "assess",
    "build_reference",
    "compare",
    "compare_scans",
    "compare_sides",
    "export",
    "fit",
    "fit_2d",
    "load",
    "load_2d",
    "load_reference",
    "open_study",
    "run_study",
    "samples",
    "split_mandible",
    "study_structures",
]
