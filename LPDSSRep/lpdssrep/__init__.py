"""Swept skeletal models (LPDSSRep) and group statistics for hippocampi and similar structures."""

from .version import __version__

__all__ = ["__version__"]
