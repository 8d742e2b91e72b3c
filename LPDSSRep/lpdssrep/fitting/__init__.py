"""From a closed surface to swept skeletons (paper, sections 3, 4 and 6.4)."""

from .pipeline import Progress, lay_groundwork
from .sweep.search import best_of

__all__ = ["Progress", "best_of", "lay_groundwork"]
