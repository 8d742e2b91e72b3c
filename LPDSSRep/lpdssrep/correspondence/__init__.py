"""Making the skeletons of a cohort mean the same places."""

from typing import TYPE_CHECKING

from ..doors import lazy_door

if TYPE_CHECKING:
    from .template import identity_of
else:
    __getattr__, __dir__ = lazy_door(__name__)

__all__ = ["identity_of"]
