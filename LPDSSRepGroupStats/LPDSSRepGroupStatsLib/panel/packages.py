"""Offering the packages that Slicer does not bundle. Going without one costs only the feature that needs it."""

from __future__ import annotations

import logging
from subprocess import CalledProcessError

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
    try:
        return all(ensurePackage(module, REQUIREMENTS[module], feature) for module in modules)
    except CalledProcessError:
        logging.exception("%s: the installation failed.", feature)
        return False
