"""Reading each label map once: its structures' surfaces wait on disk until their studies need them."""

from __future__ import annotations

import hashlib
import io
import json
import uuid
import zipfile
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from ..arrays import Array
from ..batch.run import Batches
from ..errors import InputError, LPDSSRepError
from ..files import replacing
from ..io.images.formats import AFNI_SUFFIXES, DETACHED_SUFFIXES, PAIR_SUFFIXES
from ..io.inputs import companion_files, open_label_map
from ..model.settings import Settings
from ..stats.comparison import Progress
from ..study.guided_stage import READING_SETTINGS
from ..surface.surface import Surface
from ..version import __version__
from .choice import Structure

READING = "Reading label maps"
# Headers whose voxels are in files that only reading them would name, so that a change can't be seen.
ALWAYS_READ = set(DETACHED_SUFFIXES) - {*PAIR_SUFFIXES, *AFNI_SUFFIXES}
DAMAGE = (OSError, ValueError, LookupError, EOFError, zipfile.BadZipFile, zlib.error)


class StoredSurface(Surface):
    """A surface whose arrays are read whenever they are used, so that a cohort of them takes no memory.

    If the label map did not give the structure, using them raises the `problem`, as reading the file would have.
    """

    structure: str
    problem: str
    _file: Path
    _key: str

    def __init__(self, file: Path, structure: Structure, record: dict[str, Any]) -> None:
        vars(self).update(
            _file=file,
            _key=_key(structure),
            structure=structure.name,
            problem=record.get("problem", ""),
            notes=tuple(record.get("notes", ())),
            warnings=tuple(record.get("warnings", ())),
            voxel_size=tuple(record.get("voxel_size", ())) or None,
            voxel_moment=record.get("voxel_moment"),
        )

    def __getattr__(self, name: str) -> Array:
        if name not in ("points", "triangles"):
            raise AttributeError(name)
        if self.problem:
            raise InputError(self.problem)
        try:
            with _opened(self._file) as stored:
                return stored[f"{self._key}_{name}"]
        except DAMAGE as error:
            raise LPDSSRepError(f"{self._file}: It is damaged ({error}). Delete it, and run again.") from error

    def __reduce__(self) -> tuple[Any, ...]:
        """A worker gets the surface itself, since it may not see the folder."""
        return Surface, (self.points, self.triangles, self.notes, self.warnings, self.voxel_size, self.voxel_moment)

    def __repr__(self) -> str:
        return f"<StoredSurface: {self.structure}>"


class Store:
    """The chosen structures of a cohort's label maps, in a folder."""

    def __init__(self, folder: Path, structures: Sequence[Structure], settings: Settings) -> None:
        self._folder, self._structures, self._settings = folder, tuple(structures), settings
        self._unread: dict[Path, str] = {}

    def fill(self, paths: Sequence[Path], batches: Batches, progress: Progress) -> None:
        """Read the files that are new, have changed, or were not read for all of these structures."""
        stamps = {path.absolute(): self._stamp(path) for path in paths}
        due = [path for path, stamp in stamps.items() if not self._holds(path, stamp)]
        progress(READING, len(stamps) - len(due), len(stamps))
        jobs = (partial(packed, path, self._structures, self._settings, stamps[path]) for path in due)
        for done, (path, (content, problem)) in enumerate(zip(due, batches.answers(jobs)), 1):
            if problem:
                self._unread[path] = problem if str(path) in problem else f"{path}: {problem}"
            else:
                with replacing(self._file(path)) as scratch:
                    scratch.write_bytes(content)
            progress(READING, len(stamps) - len(due) + done, len(stamps))

    def surface(self, path: Path, structure: Structure) -> StoredSurface:
        problem = self._unread.get(path.absolute())
        record = {"problem": problem} if problem else self._index(path).get(_key(structure))
        return StoredSurface(self._file(path), structure, record or {"problem": f"{path}: It was not read."})

    def _holds(self, path: Path, stamp: str) -> bool:
        index = self._index(path)
        return index.get("stamp") == stamp and all(_key(structure) in index for structure in self._structures)

    def _index(self, path: Path) -> dict[str, Any]:
        with suppress(*DAMAGE), _opened(self._file(path)) as stored:
            return dict(json.loads(stored["index"].tobytes()))
        return {}

    def _file(self, path: Path) -> Path:
        return self._folder / f"{_digest(str(path.absolute()))}.npz"

    def _stamp(self, path: Path) -> str:
        """Changes with the file, its companions and how it is read. A digest of its content would read it again."""
        labels = [part for structure in self._structures for part in structure.label or ()]
        companions = companion_files(path, labels or None, self._settings.label_table)
        with suppress(OSError):
            if path.suffix.lower() not in ALWAYS_READ:
                states = [(s.st_size, s.st_mtime_ns, s.st_ctime_ns) for s in map(Path.stat, (path, *companions))]
                return _digest([states, [getattr(self._settings, name) for name in READING_SETTINGS], __version__])
        return uuid.uuid4().hex


def packed(path: Path, structures: Sequence[Structure], settings: Settings, stamp: str) -> bytes:
    """The content of a label map's file in the store. This is what a worker runs."""
    label_map = open_label_map(path, settings)
    index: dict[str, Any] = {"stamp": stamp}
    arrays: dict[str, Any] = {}
    for structure in structures:
        key = _key(structure)
        try:
            surface = label_map.surface(structure.label, structure.segment)
        except InputError as error:
            index[key] = {"problem": str(error)}
            # Unlike an absent label, this may pass, so the next run reads the file again.
            if isinstance(error.__context__, (MemoryError, OSError)):
                index["stamp"] = ""
            continue
        index[key] = {name: getattr(surface, name) for name in ("notes", "warnings", "voxel_size", "voxel_moment")}
        arrays |= {f"{key}_points": surface.points, f"{key}_triangles": surface.triangles}
    content = io.BytesIO()
    np.savez_compressed(content, index=np.frombuffer(json.dumps(index).encode(), dtype=np.uint8), **arrays)
    return content.getvalue()


@contextmanager
def _opened(file: Path) -> Iterator[Any]:
    """NumPy leaves a damaged file open if it is given the path."""
    with file.open("rb") as content, np.load(content, allow_pickle=False) as stored:
        yield stored


def _key(structure: Structure) -> str:
    return _digest([structure.label, structure.segment])


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:32]
