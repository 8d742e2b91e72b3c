"""The result of holding one object against healthy people, its other side, or an earlier scan."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path

from ..errors import LPDSSRepError
from ..files import PathLike, write_text
from .record import AssessmentRecord
from .words import sentences_of

NO_REPORT = "A report needs Matplotlib and Jinja2. Install them."


@dataclass(frozen=True, eq=False, repr=False)
class Assessment(AssessmentRecord):
    """Made by `lpdssrep.assess`, `compare_sides` and `compare_scans`. Less than expected is negative throughout.

    Attributes
    ----------
    kind : "healthy", "asymmetry", "other side" or "earlier"
    name, against : of the object, and of what it is held against
    fit : the object's, guided by the comparison's template
    measures : volume, length, thickness and width, each with `value`, `expected`, `low`, `high` and `percentile`
    profiles : thickness and width at each section, each with `values`, `expected` and `margin`
    maps : surface_mm, thickness_mm and width_mm, and with norms the same ending in _z; see `on_boundary`
    regions : what lies beyond the normal range, or without norms beyond the noise; the clearest first
    p : how often a healthy person like this one is at least as unusual; None without norms
    people, least_p : how many the norms rest on, and the least p that so many can give
    asymmetry : the difference from the other side against its norms, with a p of its own
    """

    asymmetry: Assessment | None = None

    @property
    def sentences(self) -> tuple[str, ...]:
        """The answer, then one for each region, then how to read them."""
        return sentences_of(self)

    @property
    def all_warnings(self) -> tuple[str, ...]:
        """With those of its asymmetry."""
        return tuple(dict.fromkeys((*self.warnings, *(self.asymmetry.warnings if self.asymmetry else ()))))

    def save_report(self, path: PathLike) -> Path:
        """Write one page of HTML, which needs no other file."""
        try:
            from .page import page_html

            return write_text(path, page_html(self, self.asymmetry, self.all_warnings))
        except ImportError:
            raise LPDSSRepError(NO_REPORT) from None

    def __repr__(self) -> str:
        return f"<Assessment of {self.name!r}: {self.sentences[0]}>"
