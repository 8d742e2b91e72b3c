"""From a table to people, objects and covariates."""

from typing import TYPE_CHECKING

from ..doors import lazy_door

if TYPE_CHECKING:
    from .design import design_for
    from .layout import HEADINGS, merit
    from .people import PERSON
    from .table import SIDES, read_cohort
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["HEADINGS", "PERSON", "SIDES", "design_for", "merit", "read_cohort"]
