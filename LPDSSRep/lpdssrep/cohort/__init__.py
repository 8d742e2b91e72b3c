"""From a table to people, objects and covariates."""

from typing import TYPE_CHECKING

from ..doors import lazy_door

if TYPE_CHECKING:
    from .layout import HEADINGS, merit
    from .table import SIDES, read_cohort
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["HEADINGS", "SIDES", "merit", "read_cohort"]
