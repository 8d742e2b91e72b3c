"""Names, counts and numbers as they stand in sentences."""

from __future__ import annotations

from collections.abc import Iterable

MOST_LISTED = 8


def counted(count: int, one: str, many: str = "") -> str:
    return f"{count:,} {one if count == 1 else many or one + 's'}"


def listing(names: Iterable[str]) -> str:
    """The first few names, as in a sentence."""
    words = list(names)
    if len(words) > MOST_LISTED:
        words[MOST_LISTED - 1 :] = [f"{len(words) - MOST_LISTED + 1:,} more"]
    return " and ".join(filter(None, [", ".join(words[:-1]), *words[-1:]]))


def spelling_key(name: str) -> str:
    """Equal for names that differ only in letter case and spaces."""
    return " ".join(name.split()).casefold()


def rounded(value: float) -> str:
    """Two significant digits, or all those before the point."""
    text = (
        f"{value:,.0f}" if abs(value) >= 9.95 else f"{value:#.2g}".replace("e-0", "e-") if abs(value) >= 1e-10 else "0"
    )
    return text.replace("-", "−")


def p_text(p: float) -> str:
    """Never 0, and with enough digits to tell it from the usual levels."""
    if p < 0.0009:
        return f"{max(p, 1e-300):.1e}".replace("e-0", "e-")
    return f"{p:.4f}" if p != round(p, 3) and round(p, 3) in (0.01, 0.05, 0.1) else f"{p:.3f}"
