"""One patient: against healthy people, the other side, or an earlier scan."""

from typing import TYPE_CHECKING

from ..doors import lazy_door

if TYPE_CHECKING:
    from .assessment import NO_REPORT
    from .generated import SAMPLE_PEOPLE, generated_reference
    from .naming import OPPOSITE
    from .record import EARLIER, HEALTHY, OTHER_SIDE, colour_limit
    from .reference import REFERENCE_FILE
    from .saved_assessment import dumps_assessment, loads_assessment
    from .saved_reference import loads_reference
    from .words import BANDS, FOR_RESEARCH, MAPS, OTHERS, first_map, table_of
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = [
    "BANDS",
    "EARLIER",
    "FOR_RESEARCH",
    "HEALTHY",
    "MAPS",
    "NO_REPORT",
    "OPPOSITE",
    "OTHERS",
    "OTHER_SIDE",
    "REFERENCE_FILE",
    "SAMPLE_PEOPLE",
    "colour_limit",
    "dumps_assessment",
    "first_map",
    "generated_reference",
    "loads_assessment",
    "loads_reference",
    "table_of",
]
