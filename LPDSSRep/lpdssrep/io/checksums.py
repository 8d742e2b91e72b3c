"""Whether an image file is whole. ITK stops at the last voxel, before the checksum, and takes a missing end for zeros.

Where the voxels as read have the file's checksum, all is well. Only otherwise is the file unpacked a second time.
"""

from __future__ import annotations

import gzip
import re
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from ..arrays import Array
from .reading import damaged

GZIP_MARK = b"\x1f\x8b"
PIECE_BYTES = 1 << 17
# A segmentation's header has about 1 kB for each segment.
MOST_HEADER_BYTES = 1 << 22
NRRD_HEADER = re.compile(rb"(.*?)\n\r?\n", re.DOTALL)
META_HEADER = re.compile(rb"(.*?)ElementDataFile\s*=\s*LOCAL\r?\n", re.DOTALL | re.IGNORECASE)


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


def check_after_header(path: Path, suffix: str, voxels: Array) -> None:
    """For the `voxels` that were read from behind the text header of a .nrrd or .mha file."""
    with path.open("rb") as file:
        header = (NRRD_HEADER if suffix == ".nrrd" else META_HEADER).match(file.read(MOST_HEADER_BYTES))
    if header and re.search(rb"(?im)^encoding:\s*gz", header[1]) and not _ends_gzip(path, voxels):
        unpacked_size(path, header.end())
    elif header and re.search(rb"(?im)^CompressedData\s*=\s*[t1]", header[1]) and not _ends_zlib(path, voxels):
        _unpack_zlib(path, header.end())


def _ends_gzip(path: Path, voxels: Array, before: bytes = b"") -> bool:
    return _last_bytes(path, 8)[:4] == zlib.crc32(voxels.data, zlib.crc32(before)).to_bytes(4, "little")


def _ends_zlib(path: Path, voxels: Array) -> bool:
    return _last_bytes(path, 4) == zlib.adler32(voxels.data).to_bytes(4, "big")


def _last_bytes(path: Path, count: int) -> bytes:
    with path.open("rb") as file:
        file.seek(-count, 2)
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
