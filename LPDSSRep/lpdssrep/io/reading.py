"""What every reader needs: a file that is there, and errors that name it."""

from __future__ import annotations

import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from ..errors import InputError
from ..files import LONGEST_WINDOWS_PATH, PathLike, is_too_long


@contextmanager
def reading(path: PathLike, most_bytes: int | None = None) -> Iterator[Path]:
    """Yield the path of a file with something in it, and put that path before any error met while reading it."""
    file = Path(path)
    try:
        _check(file, most_bytes)
        yield file
    except InputError as error:
        raise type(error)(f"{file}: {error}") from error.__cause__
    except OSError as error:
        raise InputError(f"{file}: It can't be read ({error.strerror or error}). Check the file's rights.") from error
    except MemoryError:
        raise InputError(f"{file}: There is not enough memory to read it. Crop it, or use fewer jobs.") from None


@contextmanager
def native_name(path: Path, suffix: str, *, copy: bool = False) -> Iterator[str]:
    """A name for the file that C++ readers can open: its own, or that of a temporary copy."""
    if path.name.endswith(suffix) and opens_natively(path) and not copy:
        yield str(path)
        return
    with tempfile.TemporaryDirectory() as folder:
        yield str(shutil.copyfile(path, Path(folder) / f"input{suffix}"))


def opens_natively(path: Path) -> bool:
    """ITK takes names as UTF-8, but on Windows some of its readers open them in the local code page."""
    name = str(path)
    if is_too_long(path):
        return False
    return name.isascii() or (os.name != "nt" and name.encode("utf-8", "replace") == os.fsencode(name))


def damaged(kind: str, detail: str = "") -> InputError:
    cause = f" ({detail.strip().rstrip('.')})" if detail.strip() else ""
    return InputError(f"It is damaged, cut short, or not {kind}{cause}. Copy or export it again.")


def _check(file: Path, most_bytes: int | None) -> None:
    if "\0" in str(file) or not file.exists():
        if "\0" not in str(file) and is_too_long(file):
            raise InputError(
                f"There is no such file, or Windows hides it because its path has over {LONGEST_WINDOWS_PATH} "
                "characters. Check the path, move the file to a shorter one, or enable long paths in Windows."
            )
        raise InputError("There is no such file. Check the path.")
    if not file.is_file():
        raise InputError(
            "This is a folder or a device, not a file. Name the files themselves. If it holds DICOM slices or is a "
            "Zarr image, load it into Slicer and save it as .nrrd."
        )
    size = file.stat().st_size
    if size == 0:
        raise InputError("The file is empty. Copy or export it again.")
    if most_bytes is not None and size > most_bytes:
        raise InputError(f"It has {size:,} bytes, and the limit for this kind of file is {most_bytes:,}.")
