"""The software's version, recorded in everything that it saves."""

__version__ = "0.2.0"
