"""Many fits: tasks, local workers, Dask, and reuse of what was fitted before."""

from typing import TYPE_CHECKING

from ..doors import lazy_door

if TYPE_CHECKING:
    from .reuse import fingerprint_of
    from .run import Batches, Task, saved_path
    from .table import write_fits_csv
    from .task import Outcome
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["Batches", "Outcome", "Task", "fingerprint_of", "saved_path", "write_fits_csv"]
