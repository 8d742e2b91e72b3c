"""Saved fits in Slicer's Add Data and Save dialogs."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from lpdssrep import load, load_2d
from lpdssrep.files import write_text
from lpdssrep.io import bare_name
from lpdssrep.model import SUFFIX_2D

from .scene.presenter import Presenter
from .scene.store import OUT_OF_DATE, FitStore, StoredFit


def readFit(scene: Any, path: str) -> Any:
    """Add the fit to the scene, show it, and return its node."""
    fit = load_2d(path) if path.lower().endswith(SUFFIX_2D) else load(path)
    stored = FitStore(scene).put(replace(fit, name=fit.name or bare_name(path)))
    stored.node.GetStorageNode().SetFileName(str(Path(path).absolute()))
    Presenter(scene).show(stored)
    return stored.node


def writeFit(node: Any, path: str) -> Any:
    """A scene that is saved as .mrml reads the file back through the storage node."""
    write_text(path, node.GetText())
    node.GetStorageNode().SetFileName(path)
    return node


def doubtAbout(node: Any) -> str:
    """What the user must hear when saving, because the file itself has to stay as the scene holds it."""
    stored = StoredFit(node)
    return f"{stored.name}: {OUT_OF_DATE} The saved file does not say so." if stored.isOutOfDate() else ""
