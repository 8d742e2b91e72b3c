"""The versions of the software that a result records."""

from __future__ import annotations

import platform
import sys
from contextlib import suppress
from importlib import metadata

import numpy as np
import scipy
from vtkmodules.vtkCommonCore import vtkVersion

from ..version import __version__

# Those that a run may do without, and the names that they are imported by.
OPTIONAL_PACKAGES = {"scikit-learn": "sklearn", "SimpleITK": "SimpleITK", "nibabel": "nibabel"}


def recorded_versions() -> dict[str, str]:
    """Packages are asked themselves where they can be: Slicer's record of its VTK has no version."""
    versions = {
        "lpdssrep": __version__,
        "python": platform.python_version(),
        "numpy": np.__version__,
        "scipy": scipy.__version__,
        "vtk": vtkVersion.GetVTKVersion(),
    }
    for package, module in OPTIONAL_PACKAGES.items():
        with suppress(metadata.PackageNotFoundError, KeyError):
            if version := getattr(sys.modules.get(module), "__version__", None) or metadata.version(package):
                versions[package] = str(version)
    return versions
