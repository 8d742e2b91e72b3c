"""Subjects' names, and the file names that are made from them."""

from __future__ import annotations

import hashlib
import os
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import takewhile
from pathlib import Path

from ..errors import InputError
from ..files import PathLike

EXTENSION = re.compile(
    r"(\.(seg\.(nrrd|nhdr)|(lpdssrep|srep)\.json|surf\.gii|[a-z][a-z0-9]{1,4}(\.gz|\.bz2)?))$", re.IGNORECASE
)
# What some file system forbids or gives a meaning to, and % itself where it could be mistaken for an escape.
UNSAFE = re.compile(
    r'[\x00-\x1f\x7f<>:"/\\|?*\ud800-\udfff]|%(?=[0-9A-F]{2})|^[. ]|^(?i:(?=(con|prn|aux|nul|com\d|lpt\d) *(\.|$))).'
)
# File systems allow 255, and the longest ending that we add needs room too.
LONGEST_STEM_BYTES = 200


def bare_name(path: PathLike) -> str:
    """The file's name without its extensions. Other dots stay, as in `sub.01.nii.gz`."""
    name = Path(path).name
    return EXTENSION.sub("", name) or name


def subject_names(paths: Iterable[PathLike]) -> list[str]:
    """A distinct name for each file: its bare name, after the folders that tell it from its namesakes."""
    files = [Path(os.path.normpath(Path(path).absolute())) for path in paths]
    names = [bare_name(file) for file in files]
    namesakes = defaultdict(list)
    for index, name in enumerate(names):
        namesakes[name_key(name)].append(index)
    for indices in namesakes.values():
        if len(indices) > 1:
            for index, name in zip(indices, _told_apart([files[index] for index in indices])):
                names[index] = name
    return numbered(names)


def numbered(names: Sequence[str]) -> list[str]:
    """The names, with _2, _3 and so on after those that came before."""
    taken, uses, result = {name_key(name) for name in names}, Counter[str](), []
    for name in names:
        key, distinct = name_key(name), name
        uses[key] += 1
        if uses[key] > 1:
            while name_key(distinct := f"{name}_{uses[key]}") in taken:
                uses[key] += 1
            taken.add(name_key(distinct))
        result.append(distinct)
    return result


def name_key(name: str) -> str:
    """Equal for names that Windows or macOS would take for the same file."""
    return unicodedata.normalize("NFC", name).casefold()


def file_stem(name: str, escaped: str = "") -> str:
    """The name as the start of a file name that is valid everywhere and can't leave its folder.

    The characters in `escaped` are written as their codes too.
    """
    unsafe = re.compile(f"{UNSAFE.pattern}|[{re.escape(escaped)}]") if escaped else UNSAFE
    stem = unsafe.sub(lambda found: "".join(f"%{byte:02X}" for byte in _bytes(found[0])), name) or "unnamed"
    if len(_bytes(stem)) <= LONGEST_STEM_BYTES:
        return stem
    digest = hashlib.sha256(_bytes(name)).hexdigest()[:16]
    return f"{_bytes(stem)[: LONGEST_STEM_BYTES - len(digest) - 1].decode(errors='ignore')}-{digest}"


def check_distinct_files(names: Sequence[str]) -> None:
    first: dict[str, int] = {}
    for index, name in enumerate(names):
        if (other := first.setdefault(name_key(file_stem(name)), index)) != index:
            raise InputError(f"{names[other]!r} and {name!r} would be saved in one file. Rename one.")


def _bytes(text: str) -> bytes:
    return text.encode("utf-8", "surrogatepass")


def _told_apart(files: list[Path]) -> list[str]:
    """Folders that all the files share, counted from the root or from the file, say nothing and are left out."""
    folders = [file.parent.parts[1:] for file in files]
    start = _shared_start(folders)
    end = _shared_start([parts[start:][::-1] for parts in folders])
    names = ["_".join([*parts[start : len(parts) - end], bare_name(file)]) for parts, file in zip(folders, files)]
    formats = defaultdict(set)
    for name, file in zip(names, files):
        formats[name_key(name)].add(_format(file))
    return [f"{name}_{_format(file)}" if len(formats[name_key(name)]) > 1 else name for name, file in zip(names, files)]


def _shared_start(lists: Sequence[Sequence[str]]) -> int:
    return sum(1 for _ in takewhile(lambda level: len(set(level)) == 1, zip(*lists)))


def _format(file: Path) -> str:
    return file.name[len(bare_name(file)) + 1 :].replace(".", "_").lower()
