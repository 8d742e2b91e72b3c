"""Python packages that Slicer does not bundle."""

from __future__ import annotations

import importlib.util

import slicer
from slicer.i18n import tr as _

from .widgets import confirm


def ensurePackage(module: str, requirement: str, feature: str) -> bool:
    """Whether `module` can be imported, after offering to install it."""
    # In testing mode Slicer may answer every question with yes, and tests must install nothing.
    if importlib.util.find_spec(module) is None and not slicer.app.testingEnabled():
        question = _("{feature} needs the Python package {requirement}. Download and install it into Slicer now?")
        if not confirm(question.format(feature=feature, requirement=requirement)):
            return False
        with slicer.util.WaitCursor():
            slicer.util.pip_install(requirement)
        importlib.invalidate_caches()
    return importlib.util.find_spec(module) is not None
