"""Short texts that change when a subject's input does. `sameFingerprint` compares two."""

from __future__ import annotations

import glob
import hashlib
from pathlib import Path
from typing import Any

from lpdssrep import Fit
from lpdssrep.io import DETACHED_SUFFIXES
from LPDSSRepLib.scene.nodes import isA
from LPDSSRepLib.scene.sources import BINARY_LABELMAP, CLOSED_SURFACE, snapshotOf
from LPDSSRepLib.scene.subjects import Subject


def subjectStamp(subject: Subject) -> str:
    """The fingerprint. It reads every voxel, so the node remembers it until VTK's clocks say that it may be old."""
    state = (subject.segmentId, subject.labels, _clocks(subject))
    known, stamp = getattr(subject.node, "lpdssrepStamp", (None, ""))
    if known != state:
        stamp = snapshotOf(subject).fingerprint()
        subject.node.lpdssrepStamp = state, stamp
    return stamp


def fitStamp(fit: Fit) -> str:
    skeleton = fit.skeleton
    digest = hashlib.sha256(repr((fit.review, fit.corrected, fit.degrees, bool(skeleton.mirrored))).encode())
    for points in (skeleton.sheet, skeleton.ends, skeleton.up_tips, skeleton.down_tips):
        digest.update(points.tobytes())
    return digest.hexdigest()


def fileStamp(path: Path, *choice: object) -> str:
    """By size and date, since reading hundreds of files would hold Slicer up. A header's data files count too."""
    files = [path]
    if path.suffix.lower() in DETACHED_SUFFIXES:
        files += sorted(path.parent.glob(f"{glob.escape(path.stem)}.*"))
    elif path.suffix.lower() == ".xml":
        files += sorted(path.parent.glob("*.vtp"))
    dates = [(status.st_size, int(status.st_mtime * 1000)) for status in (file.stat() for file in files)]
    return hashlib.sha256(repr((str(path), choice, dates)).encode(errors="backslashreplace")).hexdigest()


def _clocks(subject: Subject) -> list[Any]:
    node, segment = subject.node, subject.segment
    if segment is not None:
        parts = [segment.GetRepresentation(name) for name in (BINARY_LABELMAP, CLOSED_SURFACE)]
        found = [segment.GetLabelValue(), node.GetSegmentation().GetSourceRepresentationName()]
    else:
        parts, found = [node, node.GetMesh() if isA(node, "vtkMRMLModelNode") else node.GetImageData()], []
    found += [part and part.GetMTime() for part in parts]
    while (node := node.GetParentTransformNode()) is not None:
        found += [node.GetID(), node.GetMTime(), node.GetTransformToWorldMTime()]
    return found
