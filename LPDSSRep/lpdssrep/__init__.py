"""Swept skeletal models (LPDSSRep) and group statistics for hippocampi and similar structures.

The names in `__all__` are the public interface, and keep working in later releases. The subpackages are internal.
"""

from . import samples
from .api import fit
from .errors import FitError, FitWarning, InputError, LPDSSRepError
from .io.saved_fit import load
from .model.fit import Fit
from .model.settings import Settings
from .version import __version__

__all__ = [
    "Fit",
    "FitError",
    "FitWarning",
    "InputError",
    "LPDSSRepError",
    "Settings",
    "__version__",
    "fit",
    "load",
    "samples",
]
