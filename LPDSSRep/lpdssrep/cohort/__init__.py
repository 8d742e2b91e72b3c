"""From a table to people, objects and covariates."""

from .layout import HEADINGS, merit
from .table import SIDES, read_cohort

__all__ = ["HEADINGS", "SIDES", "merit", "read_cohort"]
