"""Coordinate systems named by three letters, such as RAS: where in the body x, y and z point."""

from __future__ import annotations

import numpy as np

from ..arrays import Array

DIRECTIONS = {"R": (1, 0, 0), "L": (-1, 0, 0), "A": (0, 1, 0), "P": (0, -1, 0), "S": (0, 0, 1), "I": (0, 0, -1)}


def is_axis_code(code: object) -> bool:
    return isinstance(code, str) and len(code) == 3 and all(set(code) & set(pair) for pair in ("RL", "AP", "SI"))


def to_ras(code: str) -> Array:
    """The (3, 3) matrix that takes column vectors from these axes to RAS."""
    return np.array([DIRECTIONS[letter] for letter in code], dtype=float).T
