"""Thickness and width along the spine: each arm's, and the effect on them."""

from __future__ import annotations

from typing import Any

import numpy as np
from matplotlib.ticker import MaxNLocator

from ...arrays import Array
from ...study.result import StudyData
from .canvas import FAINT, GROUP_COLOURS, INK, LONGEST_PHRASE, label, new_figure
from .effects import LEGENDS

# More bands than these hide each other.
EFFECT_STYLES = ((INK, "-"), ("#00798c", "--"), ("#a0522d", ":"))


def profiles_figure(result: StudyData) -> Any:
    assert result.shapes is not None
    figure, profiles = new_figure(5.8, layout=None), result.profiles()
    room = {
        "left": 0.085,
        "right": 0.99,
        "top": 0.88,
        "bottom": 0.19 if len(result.effects) > 1 else 0.08,
        "wspace": 0.22,
        "hspace": 0.42,
    }
    sections = np.arange(result.shapes.rings.sections) + result.shapes.first_section
    effects = sorted(result.effects, key=lambda effect: effect.p)[: len(EFFECT_STYLES)]
    unit = "mm at equal volume" if result.options.adjust_size else "mm"
    for (above, below), measure in zip(figure.subplots(2, 2, gridspec_kw=room).T, ("thickness", "width")):
        arms = [
            _band(above, sections, own.mean, own.low, own.high, colour)
            for own, colour in zip(profiles[measure].values(), GROUP_COLOURS)
        ]
        below.axhline(0, color=FAINT, linewidth=1)
        estimates = [effect.section_thickness if measure == "thickness" else effect.width for effect in effects]
        lines = [_band(below, sections, e.effect, e.low, e.high, *style) for e, style in zip(estimates, EFFECT_STYLES)]
        less, _, more = LEGENDS[measure]
        above.set_title(measure.capitalize(), weight="bold")
        above.set_ylabel(unit)
        below.set_ylabel(f"{less}  ←  mm  →  {more}")
        only = f" {label(effects[0].name, 45)}" if len(result.effects) == 1 else ""
        below.set_title(f"Change{only}", fontsize=9.5)
        for ax in (above, below):
            ax.xaxis.set_major_locator(MaxNLocator(6, integer=True))
            ax.locator_params("y", nbins=5)
            ax.set_xlabel(f"{result.anatomy.ends[0]}  ←  section  →  {result.anatomy.ends[1]}")
    # A legend would skip a name that starts with an underscore.
    page = {"bbox_to_anchor": (0, 0, 1, 1), "bbox_transform": figure.transFigure, "borderaxespad": 0, "fontsize": 8.5}
    figure.axes[0].legend(arms, [f" {label(arm)}" for arm in result.arms], loc="upper center", ncols=4, **page)
    if len(effects) > 1:
        figure.axes[2].legend(lines, [label(e.name, LONGEST_PHRASE) for e in effects], loc="lower center", **page)
    return figure


def _band(ax: Any, x: Array, middle: Array, low: Array, high: Array, colour: str, dashes: str = "-") -> Any:
    ax.fill_between(x, low, high, color=colour, alpha=0.16, linewidth=0)
    return ax.plot(x, middle, color=colour, linestyle=dashes, linewidth=1.6)[0]
