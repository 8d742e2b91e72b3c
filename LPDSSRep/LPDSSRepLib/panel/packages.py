"""Python packages that Slicer does not bundle. Going without one costs only the feature that needs it."""

from __future__ import annotations

import importlib
import logging
from subprocess import CalledProcessError

import slicer
from slicer.i18n import tr as _

from lpdssrep.io import is_installed

from .widgets import confirm

REQUIREMENTS = {
    "sklearn": "scikit-learn",
    "matplotlib": "matplotlib",
    "jinja2": "Jinja2",
    "SimpleITK": "SimpleITK",
    "nibabel": "nibabel",
    "openpyxl": "openpyxl",
}


def offerPackages(feature: str, *modules: str) -> bool:
    """Whether all of them can be imported now."""
    try:
        return all(ensurePackage(module, feature) for module in modules)
    except CalledProcessError:
        logging.exception("%s: the installation failed.", feature)
        return False


def ensurePackage(module: str, feature: str) -> bool:
    """Whether `module` can be imported, after offering to install it."""
    requirement = REQUIREMENTS[module]
    # In testing mode Slicer may answer every question with yes, and tests must install nothing.
    if not is_installed(module) and not slicer.app.testingEnabled():
        question = _("{feature} needs the Python package {requirement}. Download and install it into Slicer now?")
        if not confirm(question.format(feature=feature, requirement=requirement)):
            return False
        with slicer.util.WaitCursor():
            slicer.util.pip_install(requirement)
        importlib.invalidate_caches()
    return is_installed(module)
