"""From a result to words, figures, tables and the result folder."""

from typing import TYPE_CHECKING

from ..doors import lazy_door

if TYPE_CHECKING:
    from .archive import ARCHIVE, MOST_UNPACKED_BYTES, write_archive
    from .folder import NO_REPORT, REPORT, SUMMARY, TABLES, prepare_folder, write_folder
    from .tables import PARTIAL_COLUMNS
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = [
    "ARCHIVE",
    "MOST_UNPACKED_BYTES",
    "NO_REPORT",
    "PARTIAL_COLUMNS",
    "REPORT",
    "SUMMARY",
    "TABLES",
    "prepare_folder",
    "write_archive",
    "write_folder",
]
