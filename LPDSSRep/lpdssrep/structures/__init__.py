"""Several structures of the same label maps: a study of each, corrected for the others, and one overview."""

from .choice import PRESET
from .folder import TABLE
from .result import Overview, StructureResult
from .run import study_structures
from .store import READING

__all__ = ["PRESET", "READING", "TABLE", "Overview", "StructureResult", "study_structures"]
