"""The fits in a scene. Each is a text node that holds the JSON of a saved fit, so it survives in a .mrb.

The attributes and the reference below are saved in users' scenes, so later versions must keep reading them.
"""

from __future__ import annotations

import json
import re
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, Union

import slicer

from lpdssrep import Fit, Fit2D, InputError, Settings
from lpdssrep.io import loads, loads_2d, name_key
from lpdssrep.model import SUFFIX, SUFFIX_2D, Verdict, dumps
from lpdssrep.surface import parse_label

from .nodes import addWithFile, nodesOfClass
from .sources import sameFingerprint, snapshotOf
from .subjects import Subject

AnyFit = Union[Fit, Fit2D]

SCENE_VERSION = 1
VERSION = "LPDSSRep.Version"
DIMENSIONS = "LPDSSRep.Dimensions"
# The review, or else the verdict. It lets a list of fits be shown without reading every one.
STATUS = "LPDSSRep.Status"
INPUT = "LPDSSRep.Input"
# What a comparison holds its input against.
OTHER = "LPDSSRep.Other"
SEGMENT = "LPDSSRep.SegmentID"
LABELS = "LPDSSRep.Labels"
PART = "LPDSSRep.Part"
FINGERPRINT = "LPDSSRep.Fingerprint"
STALE = "LPDSSRep.OutOfDate"

NODE_NAME_ENDING = " fit"
OUT_OF_DATE = "The input has been edited or moved since this fit was made. Fit it again."


@dataclass(frozen=True)
class StoredFit:
    """A view of one fit's text node."""

    node: Any

    @property
    def fit(self) -> Any:
        """The `Fit` or `Fit2D`; the same object until the text changes."""
        version = self.node.GetAttribute(VERSION)
        if version != str(SCENE_VERSION):
            raise InputError(
                f"{self.name} was saved by a newer LPDSSRep (scene format {version}). Update the extension."
            )
        if self.loaded is None:
            text = self.node.GetText()
            self._remember(loads_2d(text) if self.isFlat else loads(text, origin=self.name))
        return self.loaded

    @property
    def loaded(self) -> Any:
        """The fit if it has already been read, or else None."""
        digest, fit = getattr(self.node, "lpdssrepCache", (None, None))
        return fit if fit is not None and digest == hash(self.node.GetText()) else None

    @property
    def name(self) -> str:
        return str(self.node.GetName() or "").removesuffix(NODE_NAME_ENDING)

    @property
    def status(self) -> str:
        """One of "good", "check", "failed", "accepted" and "rejected"."""
        return self.node.GetAttribute(STATUS) or ""

    @property
    def isFlat(self) -> bool:
        return bool(self.node.GetAttribute(DIMENSIONS) == "2")

    @property
    def subject(self) -> Subject | None:
        """What was fitted. None if it has been deleted, or if the fit came from a file."""
        segment, labels, part = (self.node.GetAttribute(name) or "" for name in (SEGMENT, LABELS, PART))
        subject = Subject(self.node.GetNodeReference(INPUT), segment, parse_label(labels) if labels else None, part)
        return subject if subject.exists else None

    def isOutOfDate(self) -> bool:
        """Whether the input's shape or place has changed since. This reads the input's voxels or points."""
        if (subject := self.subject) is not None:
            try:
                same = sameFingerprint(self.node.GetAttribute(FINGERPRINT) or "", snapshotOf(subject).fingerprint())
            except InputError:
                same = False
            if same == self.wasOutOfDate:
                self.node.SetAttribute(STALE, None if same else "1")
        return self.wasOutOfDate

    @property
    def wasOutOfDate(self) -> bool:
        """At the last look. This is quick, and still holds when the input has been deleted."""
        return self.node.GetAttribute(STALE) is not None

    def holdsUsersWork(self) -> bool:
        """Whether replacing the fit would lose a review or a correction."""
        return bool(self._peek("review") or self._peek("corrected"))

    def wasMadeWith(self, settings: Settings, template: str = "") -> bool:
        """Placed vertices aside. `template` is the identity of one, which settles all but the smoothing."""
        saved = self._peek("settings")
        try:
            saved = saved if isinstance(saved, Settings) else Settings(**saved)
        except (InputError, TypeError):
            return False
        if (self._peek("template") or "") != template:
            return False
        return bool(saved.smoothing == settings.smoothing if template else replace(saved, vertices=None) == settings)

    def _peek(self, key: str) -> Any:
        """One field, without unpacking every candidate of a fit that has not been read yet."""
        if (fit := self.loaded) is not None:
            return getattr(fit, key, None)
        try:
            return json.loads(self.node.GetText()).get(key)
        except (ValueError, AttributeError):
            return None

    def write(self, fit: AnyFit, *, detail: bool = True) -> None:
        """Without `detail`, the other candidates and the stages are left out, and the text is 20 times smaller."""
        text = fit.dumps() if isinstance(fit, Fit2D) else dumps(fit, detail=detail)
        wasModifying = self.node.StartModify()
        self.node.SetAttribute(VERSION, str(SCENE_VERSION))
        self.node.SetAttribute(DIMENSIONS, "2" if isinstance(fit, Fit2D) else "3")
        self.node.SetAttribute(STATUS, getattr(fit, "review", "") or verdictOf(fit).level)
        self.node.SetText(text)
        self._remember(fit)
        self.node.EndModify(wasModifying)

    def _remember(self, fit: AnyFit) -> None:
        # VTK keeps a Python attribute for as long as the node lives, so every module shares this.
        self.node.lpdssrepCache = (hash(self.node.GetText()), fit)


class FitStore:
    def __init__(self, scene: Any) -> None:
        self.scene = scene

    def all(self) -> list[StoredFit]:
        return [StoredFit(node) for node in nodesOfClass(self.scene, "vtkMRMLTextNode") if isFitNode(node)]

    def find(self, subject: Subject) -> StoredFit | None:
        return next((stored for stored in self._fitsOf(subject.node) if stored.subject == subject), None)

    def bySubject(self) -> dict[Subject, StoredFit]:
        """Faster than `find` for many subjects."""
        return {subject: stored for stored in self.all() if (subject := stored.subject)}

    def holding(self, fit: AnyFit) -> StoredFit | None:
        """The entry of this fit, or of the one that it was made from by `choose`, `renumbered` or `replace`."""
        return next((each for each in self.all() if each.loaded and each.loaded.source is fit.source), None)

    def put(
        self, fit: AnyFit, subject: Subject | None = None, fingerprint: str = "", *, detail: bool = True
    ) -> StoredFit:
        """Store a fit under a name of its own, in place of any earlier fit of the same subject.

        `fingerprint` is that of the snapshot that was fitted, so that an edit made meanwhile is noticed.
        """
        stored = self.find(subject) if subject else None
        # Slicer can't reopen a .mrb in which the name of a node with a file has an ampersand.
        name = self._distinctName(fit.name.replace("&", "+") or "unnamed", stored)
        node = stored.node if stored else slicer.vtkMRMLTextNode()
        node.SetName(name + NODE_NAME_ENDING)
        if subject is not None:
            node.SetNodeReferenceID(INPUT, subject.node.GetID())
            node.SetAttribute(SEGMENT, subject.segmentId or None)
            node.SetAttribute(LABELS, ",".join(map(str, subject.labels or ())) or None)
            node.SetAttribute(PART, subject.part or None)
            node.SetAttribute(FINGERPRINT, fingerprint)
            node.SetAttribute(STALE, None)
        StoredFit(node).write(fit if fit.name == name else replace(fit, name=name), detail=detail)
        if not stored:
            addWithFile(self.scene, node, (SUFFIX_2D if isinstance(fit, Fit2D) else SUFFIX)[1:])
        return StoredFit(node)

    def _fitsOf(self, node: Any) -> list[StoredFit]:
        return [stored for stored in self.all() if stored.node.GetNodeReferenceID(INPUT) == node.GetID()]

    def _distinctName(self, wanted: str, own: StoredFit | None) -> str:
        """Files are named after fits, and must not overwrite each other."""
        taken = {name_key(stored.name) for stored in self.all() if stored != own}
        names = (wanted, *(f"{wanted}_{number}" for number in range(2, len(taken) + 2)))
        return next(name for name in names if name_key(name) not in taken)


def isFitNode(node: Any) -> bool:
    return node is not None and bool(node.IsA("vtkMRMLTextNode")) and node.GetAttribute(VERSION) is not None


def inNameOrder(fits: Iterable[StoredFit]) -> list[StoredFit]:
    """Case 2 comes before case 10."""
    return sorted(fits, key=lambda each: re.sub("[0-9]+", lambda digits: digits[0].zfill(20), name_key(each.name)))


def verdictOf(fit: AnyFit) -> Verdict:
    return Verdict("check" if fit.warnings else "good", fit.warnings) if isinstance(fit, Fit2D) else fit.verdict
