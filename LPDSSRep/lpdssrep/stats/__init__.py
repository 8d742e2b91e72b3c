"""Statistics on features: Euclideanization, global and partial tests, means and classification (paper, section 7)."""

from typing import TYPE_CHECKING

from ..doors import lazy_door

if TYPE_CHECKING:
    from .classification import Classification
    from .inference.results import Region
    from .means import MOST_MODES
    from .options import CHOICES, LIMITS
    from .outliers import OUTLIER_SCORE
    from .partial import PartialTest
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["CHOICES", "LIMITS", "MOST_MODES", "OUTLIER_SCORE", "Classification", "PartialTest", "Region"]
