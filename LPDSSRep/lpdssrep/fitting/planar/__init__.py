"""Swept skeletons of 2D objects: the flattened sheet, or a contour of its own (paper, section 4.1)."""
