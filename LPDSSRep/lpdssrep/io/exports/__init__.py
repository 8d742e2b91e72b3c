"""Fits in the formats of other tools."""
