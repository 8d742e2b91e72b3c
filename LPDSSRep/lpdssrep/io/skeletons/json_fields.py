"""Typed access to JSON that comes from outside. Anything unexpected is an `InputError` that names the key."""

from __future__ import annotations

import base64
import json
import math
import zlib
from collections.abc import Sequence
from typing import Any

import numpy as np

from ...arrays import Array
from ...errors import InputError

# Beyond this, squares of areas overflow.
LARGEST_NUMBER = 1e30


class DamagedError(InputError):
    """A document is not what its format promises."""


def parse_json(text: str | bytes) -> Any:
    """Bytes may be UTF-8 or UTF-16, with or without a byte-order mark."""
    try:
        return json.loads(
            text.lstrip("\ufeff") if isinstance(text, str) else text,
            object_pairs_hook=_without_repeats,
            parse_constant=_refuse_constant,
        )
    except DamagedError:
        raise
    except json.JSONDecodeError as error:
        raise DamagedError(f"it is not complete JSON: {error.msg.lower()} in line {error.lineno}") from None
    except (ValueError, RecursionError):
        raise DamagedError("it is not JSON text in UTF-8") from None


class Fields:
    """One JSON object."""

    def __init__(self, value: Any, name: str = "") -> None:
        if not isinstance(value, dict):
            raise DamagedError(f"{name or 'the document'} is not a JSON object")
        self.values: dict[str, Any] = value
        self._prefix = f"{name}." if name else ""

    def has(self, key: str) -> bool:
        return self.values.get(key) is not None

    def wrong(self, key: str, wanted: str) -> DamagedError:
        return DamagedError(f"{self._prefix}{key} is {'not ' + wanted if key in self.values else 'missing'}")

    def child(self, key: str) -> Fields:
        return Fields(self._typed(key, dict, "a JSON object"), self._prefix + key)

    def children(self, key: str) -> list[Fields]:
        return [Fields(value, self._prefix + key) for value in self._typed(key, list, "a list")]

    def flag(self, key: str) -> bool:
        return self._typed(key, bool, "true or false")

    def text(self, key: str, choices: Sequence[str] | None = None) -> str:
        value = self._typed(key, str, "text")
        if choices is not None and value not in choices:
            raise self.wrong(key, "one of " + ", ".join(map(repr, choices)))
        return value

    def texts(self, key: str) -> tuple[str, ...]:
        values = self._typed(key, list, "a list")
        if not all(isinstance(value, str) for value in values):
            raise self.wrong(key, "a list of sentences")
        return tuple(values)

    def number(self, key: str, lowest: float = 0.0, highest: float = LARGEST_NUMBER) -> float:
        value: Any = self.values.get(key)
        if type(value) not in (int, float) or not lowest <= value <= highest:
            raise self.wrong(key, f"a number from {lowest:.3g} to {highest:.3g}")
        return float(value)

    def whole_numbers(self, key: str, count: int, lowest: int, highest: int) -> tuple[int, ...]:
        values = self._typed(key, list, "a list")
        if len(values) != count or not all(
            type(value) in (int, float) and lowest <= value <= highest and value % 1 == 0 for value in values
        ):
            raise self.wrong(key, f"{count} whole numbers from {lowest} to {highest}")
        return tuple(map(int, values))

    def array(self, key: str, shape: Sequence[int | None]) -> Array:
        """Nested lists of finite numbers. None in `shape` stands for any size."""
        try:
            cells = np.array(self._typed(key, list, "an array"), dtype=object)
            array = cells.astype(float) if set(map(type, cells.ravel())) <= {int, float} else None
        except (ValueError, OverflowError):
            array = None
        if array is None or not _fits(array.shape, shape) or not (np.abs(array) < LARGEST_NUMBER).all():
            raise self.wrong(key, f"an array of finite numbers, {_described(shape)}")
        return array

    def packed_array(self, key: str, kind: str, shape: Sequence[int | None], most_rows: int = 0) -> Array:
        """A compressed array. No more is unpacked than `shape` holds, where None stands for up to `most_rows`."""
        packed = self.child(key)
        stated = packed.whole_numbers("shape", len(shape), 0, max(most_rows, *(size or 0 for size in shape)))
        if not _fits(stated, shape):
            raise packed.wrong("shape", _described(shape))
        size, unpacker = math.prod(stated) * np.dtype(kind).itemsize, zlib.decompressobj()
        try:
            data = unpacker.decompress(base64.b64decode(packed.text("data"), validate=True), size + 1)
        except (ValueError, zlib.error):
            data = b""
        if len(data) != size or not unpacker.eof:
            raise packed.wrong("data", "the array that its shape announces")
        array = np.frombuffer(data, kind).reshape(stated)
        if array.dtype.kind == "f" and not (np.isfinite(array).all() and (np.abs(array) < LARGEST_NUMBER).all()):
            raise packed.wrong("data", "finite")
        return array.astype({"f": float, "i": np.int64, "b": bool}[array.dtype.kind])

    def _typed(self, key: str, kind: type, wanted: str) -> Any:
        if not isinstance(self.values.get(key), kind):
            raise self.wrong(key, wanted)
        return self.values[key]


def _fits(found: Sequence[int], shape: Sequence[int | None]) -> bool:
    return len(found) == len(shape) and all(wanted in (None, size) for size, wanted in zip(found, shape))


def _described(shape: Sequence[int | None]) -> str:
    return " × ".join("n" if size is None else str(size) for size in shape)


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    values = dict(pairs)
    if len(values) < len(pairs):
        keys = sorted(key for key, _ in pairs)
        raise DamagedError(f"the key {next(a for a, b in zip(keys, keys[1:]) if a == b)!r} occurs twice")
    return values


def _refuse_constant(name: str) -> None:
    raise DamagedError(f"it holds {name} where a number belongs")
