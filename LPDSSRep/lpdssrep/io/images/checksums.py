"""Whether an image file is whole. ITK stops at the last voxel, before the checksum, and takes a missing end for zeros.

Where the voxels as read have the file's checksum, all is well. Only otherwise is the file unpacked a second time.
"""

from __future__ import annotations

import gzip
import os
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ...arrays import Array
from ..reading import damaged

GZIP_MARK = b"\x1f\x8b"
BIG_TIFF = 43
PIECE_BYTES = 1 << 17
# A segmentation's header has about 1 kB for each segment.
MOST_HEADER_BYTES = 1 << 22


@contextmanager
def unpacked(path: Path, start: int = 0) -> Iterator[Any]:
    """The content from byte `start` on, whether or not it is gzipped."""
    with path.open("rb") as file, _blaming_the_file():
        file.seek(start)
        yield gzip.GzipFile(fileobj=file) if file.peek(2).startswith(GZIP_MARK) else file


def unpacked_size(path: Path, start: int = 0) -> int:
    with unpacked(path, start) as content:
        if not isinstance(content, gzip.GzipFile):
            return content.seek(0, 2) - start
        return sum(map(len, iter(lambda: content.read(PIECE_BYTES), b"")))


def check_nifti(path: Path, offset: int, stored_bytes: int, voxels: Array) -> None:
    """`voxels` are as read, and `stored_bytes` of them should follow the first `offset` bytes of the content."""
    with unpacked(path) as content:
        if isinstance(content, gzip.GzipFile) and _ends_gzip(path, voxels, content.read(offset)):
            return
    if (missing := offset + stored_bytes - unpacked_size(path)) > 0:
        raise damaged("a NIfTI image", f"{missing:,} bytes are missing")


def check_nrrd(path: Path, voxels: Array) -> None:
    header = start_of(path)
    end = re.search(rb"\n\r?\n|\Z", header)
    if end and re.search(rb"(?im)^encoding:\s*gz", header[: end.end()]):
        named = re.search(rb"(?im)^data ?file: *(.*?)\r?$", header[: end.end()])
        file, start = (path.parent / os.fsdecode(named[1]), 0) if named else (path, end.end())
        if file.is_file() and not _ends_gzip(file, voxels):
            unpacked_size(file, start)


def check_meta_image(path: Path, voxels: Array) -> None:
    header = start_of(path)
    named = re.search(rb"(?m)^ElementDataFile\s*=\s*(.*?)\s*?(\n|\Z)", header)
    if named is None:
        return
    file, start = (path, named.end()) if named[1].upper() == b"LOCAL" else (path.parent / os.fsdecode(named[1]), 0)
    # A list or a pattern of slice files is left to ITK, and so are voxels written as text.
    if not file.is_file() or re.search(rb"(?im)^BinaryData\s*=\s*[f0]", header[: named.end()]):
        return
    if re.search(rb"(?im)^CompressedData\s*=\s*[t1]", header[: named.end()]):
        if not _ends_zlib(file, voxels):
            _unpack_zlib(file, start)
    elif (missing := start + voxels.nbytes - file.stat().st_size) > 0:
        raise damaged("a MetaImage", f"{missing:,} bytes are missing")


def check_tiff(path: Path) -> None:
    """Each slice points to the next. ITK takes a chain that breaks off for a thinner stack."""
    with path.open("rb") as file:
        order: Any = "little" if file.read(2) == b"II" else "big"

        def number(size: int) -> int:
            if len(content := file.read(size)) < size:
                raise damaged("a TIFF stack", "it ends before its last slice")
            return int.from_bytes(content, order)

        pointer, count, entry = (8, 8, 20) if number(2) == BIG_TIFF else (4, 2, 12)
        end, seen = path.stat().st_size, {0}
        file.seek(pointer)
        while (start := number(pointer)) not in seen:
            seen.add(start)
            file.seek(min(start, end))
            file.seek(min(start + count + entry * number(count), end))


def start_of(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(MOST_HEADER_BYTES)


def _ends_gzip(path: Path, voxels: Array, before: bytes = b"") -> bool:
    return _last_bytes(path, 8)[:4] == zlib.crc32(voxels.data, zlib.crc32(before)).to_bytes(4, "little")


def _ends_zlib(path: Path, voxels: Array) -> bool:
    return _last_bytes(path, 4) == zlib.adler32(voxels.data).to_bytes(4, "big")


def _last_bytes(path: Path, count: int) -> bytes:
    with path.open("rb") as file:
        file.seek(max(file.seek(0, 2) - count, 0))
        return file.read()


def _unpack_zlib(path: Path, start: int) -> None:
    with path.open("rb") as file, _blaming_the_file():
        file.seek(start)
        unpacker = zlib.decompressobj(32 + zlib.MAX_WBITS)
        while not unpacker.eof:
            piece = unpacker.unconsumed_tail or file.read(PIECE_BYTES)
            if not unpacker.decompress(piece, PIECE_BYTES) and not piece:
                raise EOFError("it ends before its last voxel")


@contextmanager
def _blaming_the_file() -> Iterator[None]:
    try:
        yield
    except (EOFError, gzip.BadGzipFile, zlib.error) as error:
        raise damaged("a compressed image", str(error)) from error
