"""The packages that read files. Slicer lacks nibabel, and SlicerSALT lacks SimpleITK too."""

from __future__ import annotations

import importlib.util
import sys

from ..errors import InputError


def is_installed(package: str) -> bool:
    """Without importing it."""
    if package in sys.modules:
        return sys.modules[package] is not None
    return importlib.util.find_spec(package) is not None


def lacking(package: str, what: str) -> InputError:
    return InputError(
        f"Reading {what} needs the Python package {package}. Install it: pip install {package}, or in Slicer's Python "
        f"console slicer.util.pip_install('{package}'). Or load the file into Slicer, and fit its node."
    )
