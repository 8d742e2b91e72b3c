"""A user's changes to a fit. None of them moves a point."""

from __future__ import annotations

from dataclasses import replace

from lpdssrep import Fit


def withHeadAndTailReversed(fit: Fit) -> Fit:
    """The sides swap too, here and below, because one change alone would describe the mirror image."""
    vertices = fit.settings.vertices
    settings = replace(fit.settings, vertices=vertices and vertices[::-1])
    return replace(fit.renumbered(reverse=True, swap_sides=True), settings=settings, corrected=True)


def withUpAndDownSwapped(fit: Fit) -> Fit:
    return replace(fit.renumbered(swap_up_down=True, swap_sides=True), corrected=True)


def withCandidate(fit: Fit, degrees: tuple[int, int], slicing: str) -> Fit:
    """The review was of another skeleton, so it is dropped."""
    chosen = fit.choose(degrees, slicing)
    return fit if chosen is fit else replace(chosen, corrected=True, review="")
