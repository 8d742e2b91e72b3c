"""Offering the packages that Slicer does not bundle. Going without one costs only the feature that needs it."""

from __future__ import annotations

import importlib.util
import logging
from subprocess import CalledProcessError

import slicer

from LPDSSRepLib.panel.packages import ensurePackage

REQUIREMENTS = {
    "sklearn": "scikit-learn",
    "matplotlib": "matplotlib",
    "jinja2": "Jinja2",
    "nibabel": "nibabel",
    "openpyxl": "openpyxl",
}


def offerPackages(feature: str, *modules: str) -> bool:
    """Whether all of them can be imported now."""
    # Slicer's manual says that in testing mode every question is answered with yes. Tests must install nothing.
    if slicer.app.testingEnabled():
        return all(map(importlib.util.find_spec, modules))
    try:
        return all(ensurePackage(module, REQUIREMENTS[module], feature) for module in modules)
    except CalledProcessError:
        logging.exception("%s: the installation failed.", feature)
        return False
