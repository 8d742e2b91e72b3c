"""Names for a batch's files that also spare the fits of other subjects in its folder."""

from __future__ import annotations

import filecmp
import json
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path

from ..io.names import subject_names
from ..io.skeletons.saved_fit import MOST_BYTES
from .run import saved_path


def names_in_folder(paths: Sequence[Path], folder: Path) -> list[str]:
    """As `subject_names` for distinct paths, counting as namesakes the inputs of earlier calls.

    A loop that fits one `aseg.mgz` at a time would otherwise overwrite each subject with the next.
    """
    known = dict.fromkeys(path.absolute() for path in paths)
    while True:
        names = subject_names(known)[: len(paths)]
        earlier = (_other_input(saved_path(folder, name), path) for name, path in zip(names, paths))
        if not (new := [other for other in earlier if other and other not in known]):
            return names
        known.update(dict.fromkeys(new))


def _other_input(saved: Path, path: Path) -> Path | None:
    """The file that `saved` was fitted to, if that still exists and is not `path` or a copy of it."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        if saved.stat().st_size <= MOST_BYTES:
            other = Path(json.loads(saved.read_bytes())["source"]["path"])
            if not (other.samefile(path) or filecmp.cmp(other, path, shallow=False)):
                return other
    return None
