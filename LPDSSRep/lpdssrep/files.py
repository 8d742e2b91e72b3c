"""Writing files so that a crash or a full disk never leaves half of one."""

from __future__ import annotations

import os
import sys
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Union

from .errors import LPDSSRepError

PathLike = Union[str, "os.PathLike[str]"]

PARTIAL_PREFIX = ".partial-"
# Windows refuses longer paths, unless the system and the program both allow them.
LONGEST_WINDOWS_PATH = 259


def is_too_long(path: Path) -> bool:
    return sys.platform == "win32" and len(str(path.absolute())) > LONGEST_WINDOWS_PATH


@contextmanager
def replacing(path: PathLike) -> Iterator[Path]:
    """Yield a scratch path, which replaces `path` once it is written. It has no extension for a wildcard to match."""
    target = Path(path)
    scratch = target.with_name(f"{PARTIAL_PREFIX}{uuid.uuid4().hex[:12]}")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        yield scratch
        with scratch.open("rb+") as written:
            os.fsync(written.fileno())
        scratch.replace(target)
    except OSError as error:
        remedy = "Check that the folder is writable, the disk has room, and no other program has the file open."
        if is_too_long(target) or is_too_long(scratch):
            remedy = (
                f"Windows may refuse a path of over {LONGEST_WINDOWS_PATH} characters, as this or its scratch file "
                f"has. Choose a shorter folder, or enable long paths in Windows. {remedy}"
            )
        raise LPDSSRepError(f"{target}: can't be written ({error.strerror or error}). {remedy}") from error
    finally:
        with suppress(OSError):
            scratch.unlink()


def write_text(path: PathLike, text: str, encoding: str = "utf-8") -> Path:
    """Write `text` atomically, with its line endings as given."""
    with replacing(path) as scratch:
        scratch.write_bytes(text.encode(encoding, errors="backslashreplace"))
    return Path(path)
