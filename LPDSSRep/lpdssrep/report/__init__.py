"""From a result to words, figures, tables and the result folder."""

from typing import TYPE_CHECKING

from ..doors import lazy_door

if TYPE_CHECKING:
    from .archive import ARCHIVE, MOST_UNPACKED_BYTES, write_archive
    from .folder import MAPS_MESH, NO_REPORT, REPORT, SUMMARY, TABLES, prepare_folder, write_folder
    from .tables import PARTIAL_COLUMNS
    from .words.answer import answer, region_sentence
    from .words.places import amount_text, place_text
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = [
    "ARCHIVE",
    "MAPS_MESH",
    "MOST_UNPACKED_BYTES",
    "NO_REPORT",
    "PARTIAL_COLUMNS",
    "REPORT",
    "SUMMARY",
    "TABLES",
    "amount_text",
    "answer",
    "place_text",
    "prepare_folder",
    "region_sentence",
    "write_archive",
    "write_folder",
]
