"""Swept skeletal models (LPDSSRep) and group statistics for hippocampi and similar structures.

The names in `__all__` are the public interface, and keep working in later releases. The subpackages are internal.
"""

from . import samples
from .api import fit, fit_2d, split_mandible
from .errors import FitError, FitWarning, InputError, LPDSSRepError
from .io.export import export
from .io.planar import load_2d
from .io.saved_fit import load
from .model.fit import Fit
from .model.fit_2d import Fit2D
from .model.settings import Settings
from .study.archive import open_study
from .study.compare import compare
from .study.members import Member
from .study.options import StudyOptions
from .study.result import StudyResult
from .study.run import run_study
from .version import __version__

__all__ = [
    "Fit",
    "Fit2D",
    "FitError",
    "FitWarning",
    "InputError",
    "LPDSSRepError",
    "Member",
    "Settings",
    "StudyOptions",
    "StudyResult",
    "__version__",
    "compare",
    "export",
    "fit",
    "fit_2d",
    "load",
    "load_2d",
    "open_study",
    "run_study",
    "samples",
    "split_mandible",
]
