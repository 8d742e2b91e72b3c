"""Where a subject's file is: as the table writes it, or by a pattern that its row fills in."""

from __future__ import annotations

import glob
import os
import re
import unicodedata
from collections.abc import Mapping, Sequence
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from ..errors import InputError
from ..words import listing

PLACEHOLDER = re.compile(r"\{([^{}]*)\}")
EXAMPLE_PATTERN = "derivatives/freesurfer/{id}/mri/aseg.mgz"


def resolved(text: str, folder: Path) -> Path:
    """Relative to the table. Tables travel between systems that differ in slashes and in how they store accents."""
    text = re.sub(r"""^(["'])(.*)\1$""", r"\2", text)
    slashed = text.replace("\\", "/")
    if os.name != "nt" and PureWindowsPath(text).drive and not text.startswith("/"):
        return Path(text)
    spellings = dict.fromkeys([slashed, text, *(unicodedata.normalize(form, slashed) for form in ("NFC", "NFD"))])
    paths = [folder / os.path.expanduser(spelling) for spelling in spellings]  # noqa: PTH111 - it leaves ~typo alone
    return next(filter(exists, paths), paths[0]) if len(paths) > 1 else paths[0]


def exists(path: Path) -> bool:
    with suppress(OSError, ValueError):
        return path.is_file()
    return False


def paths_by_pattern(pattern: str, rows: Sequence[Mapping[str, str]], folder: Path) -> list[Path]:
    """A file for each row, whose cells replace the {headings}. * and ? may stand for what varies besides.

    The pattern starts at the table's `folder`, or, if that finds no file at all, at the working folder.
    """
    if not PLACEHOLDER.search(pattern):
        raise InputError(f"The path pattern {pattern!r} names no column. Write it like {EXAMPLE_PATTERN}")
    pattern = os.path.expanduser(pattern.replace("\\", "/"))  # noqa: PTH111 - it leaves ~typo alone
    for start in (folder, Path.cwd()):
        paths = [_only_match(pattern, row, start) for row in rows]
        if any(map(exists, paths)):
            return paths
    raise InputError(
        f"The path pattern finds no subject's file, such as {_only_match(pattern, rows[0], folder)}. Correct it."
    )


def _key(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading.casefold())


def _only_match(pattern: str, row: Mapping[str, str], start: Path) -> Path:
    cells = {_key(heading): cell for heading, cell in row.items()}
    parts = PLACEHOLDER.split(pattern)
    plain, wild = parts[0], parts[0].replace("[", "[[]")
    for heading, after in zip(parts[1::2], parts[2::2]):
        if (cell := row.get(heading, cells.get(_key(heading)))) is None:
            raise InputError(f"The path pattern has {{{heading}}}, which is no column. Choose from: {', '.join(row)}.")
        # BIDS writes its ids with their prefix, and people write sub-{id} all the same.
        for prefix in ("sub-", "ses-"):
            cell = cell.removeprefix(prefix) if plain.endswith(prefix) else cell
        plain, wild = plain + cell + after, wild + glob.escape(cell) + after.replace("[", "[[]")
    search = str(Path(glob.escape(str(start))) / wild)
    matches = sorted(filter(exists, map(Path, glob.glob(search, recursive=True))))  # noqa: PTH207 - may be absolute
    if len(matches) > 1:
        raise InputError(f"The path pattern {plain} fits {listing(map(str, matches))}. Make it fit only one.")
    return matches[0] if matches else start / plain
