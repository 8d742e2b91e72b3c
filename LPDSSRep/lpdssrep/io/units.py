"""Units of length, as files name them."""

from __future__ import annotations

import re

MILLIMETRES = {
    "mm|millimet(er|re)s?": 1.0,
    "cm|centimet(er|re)s?": 10.0,
    "m|met(er|re)s?": 1000.0,
    "[uµμ]m|microns?|micromet(er|re)s?": 1e-3,
    "nm|nanomet(er|re)s?": 1e-6,
    "inch(es)?": 25.4,
}


def millimetres_in(unit: str) -> float | None:
    """None for what is no known unit of length."""
    return next((size for names, size in MILLIMETRES.items() if re.fullmatch(names, unit.strip().lower())), None)
