"""Many fits: tasks, local workers, Dask, and reuse of what was fitted before."""

from .reuse import fingerprint_of
from .run import Task, saved_path
from .table import write_fits_csv
from .task import Outcome

__all__ = ["Outcome", "Task", "fingerprint_of", "saved_path", "write_fits_csv"]
