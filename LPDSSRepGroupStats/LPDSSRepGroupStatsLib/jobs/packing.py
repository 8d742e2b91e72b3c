"""A result as text that a scene can hold: a zip file in Base64, with the layout of a result folder.

It has `study.npz`, `fits/`, any template, and the `work/` from which the next run resumes.
Later versions must keep reading it.
"""

from __future__ import annotations

import base64
import io
import tempfile
import zipfile
import zlib
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import replace
from pathlib import Path, PurePosixPath

from lpdssrep import Fit, InputError, StudyResult, open_study
from lpdssrep.files import write_text
from lpdssrep.io import file_stem, loads
from lpdssrep.model import SUFFIX, dumps
from lpdssrep.report import ARCHIVE, MOST_UNPACKED_BYTES, write_archive
from lpdssrep.study import FITS, MEAN, TEMPLATE, WORK, WORK_STAGES

WORK_FOLDERS = tuple(f"{WORK}/{stage}" for stage in WORK_STAGES)
DAMAGED = "The result in this scene is damaged. Run the study again."


def pack(result: StudyResult, workedIn: Path | None = None) -> str:
    content = io.BytesIO()
    with tempfile.TemporaryDirectory() as scratch, zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write(write_archive(result, Path(scratch) / ARCHIVE), ARCHIVE)
        if result.template:
            archive.writestr(TEMPLATE, dumps(result.template, detail=True))
        for name, fit in result.fits.items():
            archive.writestr(_entry(FITS, name), dumps(fit))
        work = [f"{WORK}/{MEAN}/{TEMPLATE}", *(_entry(folder, name) for folder in WORK_FOLDERS for name in result.fits)]
        for entry in dict.fromkeys(work):
            if workedIn and (workedIn / entry).is_file():
                archive.write(workedIn / entry, entry)
    return base64.b64encode(content.getvalue()).decode("ascii")


def unpack(packed: str) -> StudyResult:
    with _asDamage(), tempfile.TemporaryDirectory() as scratch:
        archive = _archive(packed)
        (Path(scratch) / ARCHIVE).write_bytes(archive.read(ARCHIVE))
        if TEMPLATE in archive.namelist():
            (Path(scratch) / TEMPLATE).write_bytes(archive.read(TEMPLATE))
        result = open_study(scratch)
    return replace(result, fits=_PackedFits(archive, result.fits))


def unpackWork(packed: str, folder: Path) -> None:
    with _asDamage():
        archive = _archive(packed)
        for entry in map(PurePosixPath, archive.namelist()):
            # A scene may come from anyone, and its names must not lead out of the folder.
            if str(entry.parent) in WORK_FOLDERS and not set(entry.name) & set("\\:") and entry.name.endswith(SUFFIX):
                write_text(folder / entry, archive.read(str(entry)).decode())


def _entry(folder: str, name: str) -> str:
    return f"{folder}/{file_stem(name)}{SUFFIX}"


def _archive(packed: str) -> zipfile.ZipFile:
    archive = zipfile.ZipFile(io.BytesIO(base64.b64decode(packed)))
    if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
        raise InputError(DAMAGED)
    return archive


@contextmanager
def _asDamage() -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except (zipfile.BadZipFile, zlib.error, EOFError, KeyError, ValueError) as error:
        raise InputError(DAMAGED) from error


class _PackedFits(Mapping[str, Fit]):
    """Each fit is read when it is asked for, so a large result opens at once."""

    def __init__(self, archive: zipfile.ZipFile, names: Iterable[str]) -> None:
        self._archive, self._entries = archive, {name: _entry(FITS, name) for name in names}

    def __getitem__(self, name: str) -> Fit:
        entry = self._entries[name]
        with _asDamage():
            return loads(self._archive.read(entry).decode(), origin=name)

    def __contains__(self, name: object) -> bool:
        return name in self._entries

    def __iter__(self) -> Iterator[str]:
        return iter(self._entries)

    def __len__(self) -> int:
        return len(self._entries)
