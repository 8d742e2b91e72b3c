"""The representation: grid, frames, features, implied boundary and goodness of fit (paper, sections 5 and 6)."""

from typing import TYPE_CHECKING

from ..doors import lazy_door

if TYPE_CHECKING:
    from .boundary import implied_boundary, sheet_surface
    from .document import SUFFIX, dumps
    from .features import Placement, placement_of
    from .fit_2d import SUFFIX_2D
    from .kinds import SWEPT, Model, landmarks, model_boundary, model_from, model_placement
    from .record import Candidate
    from .settings import CHOICES, DELTA_LIMITS, HIGHEST_DEGREE, SECTION_LIMITS, SMOOTHING_LIMITS_MM, VEIN_FRAME_LIMITS
    from .skeleton import Skeleton
    from .stages import Stages
    from .tree import Tree, swept_tree
    from .verdict import Verdict
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = [
    "CHOICES",
    "DELTA_LIMITS",
    "HIGHEST_DEGREE",
    "SECTION_LIMITS",
    "SMOOTHING_LIMITS_MM",
    "SUFFIX",
    "SUFFIX_2D",
    "SWEPT",
    "VEIN_FRAME_LIMITS",
    "Candidate",
    "Model",
    "Placement",
    "Skeleton",
    "Stages",
    "Tree",
    "Verdict",
    "dumps",
    "implied_boundary",
    "landmarks",
    "model_boundary",
    "model_from",
    "model_placement",
    "placement_of",
    "sheet_surface",
    "swept_tree",
]
