"""From a closed surface to swept skeletons (paper, sections 3, 4 and 6.4)."""

from typing import TYPE_CHECKING

from ..doors import lazy_door

if TYPE_CHECKING:
    from .pipeline import Progress, lay_groundwork
    from .sweep.search import best_of
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["Progress", "best_of", "lay_groundwork"]
