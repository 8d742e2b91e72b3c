"""The record of what clean-up did, and the rule for how much it may do."""

from __future__ import annotations

from dataclasses import dataclass, field

from ..arrays import Array
from ..errors import InputError
from ..words import counted
from .surface import Surface

# Shares of the object's volume. The first is below the difference between two scans of one person;
# beyond the second, what is left is another object.
ROUTINE_VOLUME_SHARE = 0.02
GREATEST_VOLUME_SHARE = 0.2


@dataclass
class Cleanup:
    """Sentences for `Surface.notes` and `Surface.warnings`, gathered step by step."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def record(self, sentence: str, *, doubtful: bool) -> None:
        (self.warnings if doubtful else self.notes).append(sentence)

    def removed_pieces(self, count: int, share: float, what: str) -> None:
        if share > GREATEST_VOLUME_SHARE:
            raise InputError(
                f"The object is in {count + 1:,} separate pieces, and the largest holds only {percent(1 - share)} "
                "of it. A skeleton fits one piece: give left and right their own labels or files, "
                "or join the pieces."
            )
        self._changed_volume(f"Removed {counted(count, what)}", share)

    def filled_cavities(self, count: int, share: float) -> None:
        if share > GREATEST_VOLUME_SHARE:
            raise InputError(
                f"The object is hollow: {percent(share)} of what it encloses is empty. "
                "A skeleton fits a solid object: fill it, or include the labels that lie inside it."
            )
        self._changed_volume(f"Filled {counted(count, 'cavity', 'cavities')}", share)

    def plugged_tunnels(self, count: int, share: float) -> None:
        self._changed_volume(f"Plugged {counted(count, 'narrow tunnel')}", share)

    def surface(self, points: Array, triangles: Array) -> Surface:
        return Surface(points, triangles, tuple(self.notes), tuple(self.warnings))

    def _changed_volume(self, action: str, share: float) -> None:
        self.record(f"{action} ({percent(share)} of the volume).", doubtful=share > ROUTINE_VOLUME_SHARE)


def percent(share: float) -> str:
    return "under 0.1%" if share < 0.001 else f"{share:.1%}" if share < 0.1 else f"{share:.0%}"
