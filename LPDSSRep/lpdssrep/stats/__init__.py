"""Statistics on features: Euclideanization, global and partial tests, means and classification (paper, section 7)."""

from .classification import Classification
from .means import MOST_MODES
from .options import CHOICES, LIMITS
from .outliers import OUTLIER_SCORE
from .partial import PartialTest

__all__ = ["CHOICES", "LIMITS", "MOST_MODES", "OUTLIER_SCORE", "Classification", "PartialTest"]
