"""The report's plots: the global test, mean shapes and principal modes."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...model.features import Placement
from ...model.kinds import Model, model_features
from ...study.result import StudyData
from ...words import p_text
from .canvas import FAINT, GROUP_COLOURS, INK, LESS, MORE, label, new_figure
from .subjects import by_arm
from .views import laid_out, outlines

MODES_SHOWN = 3
MODE_DEVIATIONS = 2
HISTOGRAM_BINS = 80


def global_figure(result: StudyData) -> Any:
    test, figure = result.global_test, new_figure(2.9, layout=None)
    assert test is not None
    room = {"left": 0.065, "right": 0.99, "top": 0.84, "bottom": 0.17, "wspace": 0.3}
    histogram, scores, sizes = figure.subplots(1, 3, width_ratios=(3, 2, 2), gridspec_kw=room)
    low, high = min(test.permuted.min(), test.statistic), max(test.permuted.max(), test.statistic)
    margin = 0.03 * (high - low) + 1e-3 * abs(high) + 1e-9
    histogram.hist(test.permuted, np.linspace(low - margin, high + margin, HISTOGRAM_BINS), color=FAINT)
    histogram.axvline(test.statistic, color=MORE, linewidth=2)
    histogram.set(
        title=f"Observed (red) against {len(test.permuted):,} permutations:\np = {p_text(test.p)}, Z = {test.z:.2f}",
        xlabel="difference of the means along the DWD direction",
        ylabel="permutations",
    )
    by_arm(scores, result, test.scores)
    scores.set(title="Subjects along\nthe DWD direction", ylabel="score")
    by_arm(sizes, result, result.sample.sizes)
    sizes.set(title="LP-size" + (f": p = {p_text(result.size.p)}" if result.size else ""), ylabel="mm")
    return figure


def means_figure(result: StudyData) -> Any:
    figure = new_figure(2.7, layout=None)
    room = {"left": 0.02, "right": 0.98, "top": 0.89, "bottom": 0.2, "wspace": 0.08}
    axes = figure.subplots(1, 2, sharex=True, sharey=True, gridspec_kw=room)
    mean = laid_out(model_features(result.mean()))
    # The colours of the arms stand for nothing else.
    tints = GROUP_COLOURS if result.groups == result.arms else (FAINT, INK)
    lines = [_draw_outlines(axes, result, result.mean(g), mean, tint) for g, tint in zip(result.groups, tints)]
    # A legend would skip a name that starts with an underscore.
    names, rescaled = [f" {label(group)}" for group in result.groups], "Rescaled to one size" * result.is_rescaled
    figure.legend(lines, names, loc="lower center", ncols=4, borderpad=0, title=rescaled)
    anatomy = result.anatomy
    for ax, seen_from in zip(axes, (f"{anatomy.faces[1]} face", f"{anatomy.edges[0]} edge")):
        title = f"From the {seen_from}, with the {anatomy.ends[0]} on the left"
        ax.set_title(title if result.overall else "From the top" if ax is axes[0] else "From the side", y=1)
    return figure


def modes_figure(result: StudyData) -> Any:
    count, figure = min(MODES_SHOWN, len(result.space.modes)), new_figure(2.9, layout=None)
    grid = figure.add_gridspec(2, MODES_SHOWN, left=0.01, right=0.72, top=0.88, bottom=0.03, wspace=0.05, hspace=0.05)
    mean = laid_out(model_features(result.mean()))
    for mode in range(count):
        top = figure.add_subplot(grid[0, mode])
        axes = top, figure.add_subplot(grid[1, mode], sharex=top)
        for deviations, colour in ((-MODE_DEVIATIONS, LESS), (MODE_DEVIATIONS, MORE), (0, FAINT)):
            _draw_outlines(axes, result, result.mode(mode, deviations), mean, colour)
        top.set_title(f"Mode {mode + 1}: {result.space.explained[mode]:.0%}", y=1)
    if count > 1:
        ax = figure.add_axes((0.79, 0.17, 0.2, 0.76))
        colours = np.take(GROUP_COLOURS, [result.arms.index(subject.arm) for subject in result.included])
        ax.scatter(*result.space.scores[:, :2].T, c=colours, s=12, alpha=0.7, linewidths=0, rasterized=True)
        ax.set(xlabel="mode 1, SD", ylabel="mode 2, SD")
    return figure


def _draw_outlines(axes: Any, result: StudyData, model: Model, mean: Placement, colour: str) -> Any:
    placed = laid_out(model_features(model), onto=mean)
    for ax, outline in zip(axes, outlines(result.tree, placed)):
        (line,) = ax.plot(*np.r_[outline, outline[:1]].T, color=colour, linewidth=1.4)
        ax.set_aspect("equal")
        ax.set_axis_off()
    return line
