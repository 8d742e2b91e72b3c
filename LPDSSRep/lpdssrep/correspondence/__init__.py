"""Making the skeletons of a cohort mean the same places."""

from .template import identity_of

__all__ = ["identity_of"]
