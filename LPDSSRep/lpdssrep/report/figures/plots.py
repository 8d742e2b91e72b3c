"""The report's plots: the global test, sizes, mean shapes and principal modes."""

from __future__ import annotations

from typing import Any

import numpy as np

from ...arrays import Array
from ...model.kinds import Model, model_features
from ...study.result import StudyData
from ...words import p_text
from .canvas import FAINT, GROUP_COLOURS, INK, LESS, MORE, label, new_figure
from .views import laid_out, outlines

MODES_SHOWN = 3
MODE_DEVIATIONS = 2
HISTOGRAM_BINS = 80


def global_figure(result: StudyData) -> Any:
    test, figure = result.global_test, new_figure(2.9)
    assert test is not None
    histogram, scores = figure.subplots(1, 2, width_ratios=(3, 2))
    low, high = min(test.permuted.min(), test.statistic), max(test.permuted.max(), test.statistic)
    margin = 0.03 * (high - low) + 1e-3 * abs(high) + 1e-9
    histogram.hist(test.permuted, np.linspace(low - margin, high + margin, HISTOGRAM_BINS), color=FAINT)
    histogram.axvline(test.statistic, color=MORE, linewidth=2)
    histogram.set(
        title=f"Observed (red) against {len(test.permuted):,} permutations: p = {p_text(test.p)}, Z = {test.z:.2f}",
        xlabel="difference of the means along the DWD direction",
        ylabel="permutations",
    )
    _by_group(scores, result, test.scores)
    scores.set(title="Subjects along the DWD direction", ylabel="score")
    return figure


def size_figure(result: StudyData) -> Any:
    figure = new_figure(2.9)
    volumes, sizes = figure.subplots(1, 2)
    _by_group(volumes, result, result.volumes)
    volumes.set(title=f"Volume: p = {p_text(result.volume.p)}", ylabel="mm³")
    _by_group(sizes, result, result.sample.sizes)
    sizes.set(title="LP-size" + (f": p = {p_text(result.size.p)}" if result.size else ""), ylabel="mm")
    return figure


def means_figure(result: StudyData) -> Any:
    figure = new_figure(2.6)
    axes = figure.subplots(1, 2, sharex=True, sharey=True)
    lines = [_draw_outlines(axes, result, result.mean(g), colour) for g, colour in zip(result.groups, GROUP_COLOURS)]
    # A legend would skip a name that starts with an underscore.
    axes[1].legend(lines, [f" {label(group)}" for group in result.groups], loc="lower center", ncols=2, borderpad=0)
    axes[0].set_title("From the top")
    axes[1].set_title("From the side, along the spine")
    return figure


def modes_figure(result: StudyData) -> Any:
    count, figure = min(MODES_SHOWN, len(result.space.modes)), new_figure(2.9)
    grid = figure.add_gridspec(2, MODES_SHOWN + 1)
    for mode in range(count):
        top = figure.add_subplot(grid[0, mode])
        axes = top, figure.add_subplot(grid[1, mode], sharex=top)
        for deviations, colour in ((-MODE_DEVIATIONS, LESS), (MODE_DEVIATIONS, MORE), (0, FAINT)):
            _draw_outlines(axes, result, result.mode(mode, deviations), colour)
        top.set_title(f"Mode {mode + 1}: {result.space.explained[mode]:.0%}")
    if count > 1:
        ax = figure.add_subplot(grid[:, -1])
        colours = np.take(GROUP_COLOURS, result.in_second_group.astype(int))
        ax.scatter(*result.space.scores[:, :2].T, c=colours, s=12, alpha=0.7, linewidths=0, rasterized=True)
        ax.set(xlabel="mode 1, SD", ylabel="mode 2, SD")
    return figure


def _draw_outlines(axes: Any, result: StudyData, model: Model, colour: str) -> Any:
    placed = laid_out(model_features(model), onto=laid_out(model_features(result.mean())))
    for ax, outline in zip(axes, outlines(result.tree, placed)):
        (line,) = ax.plot(*np.r_[outline, outline[:1]].T, color=colour, linewidth=1.4)
        ax.set_aspect("equal")
        ax.set_axis_off()
    return line


def _by_group(ax: Any, result: StudyData, values: Array) -> None:
    """A box plot, with every subject as a dot."""
    groups = [values[~result.in_second_group], values[result.in_second_group]]
    ax.boxplot(groups, positions=(0, 1), widths=0.5, showfliers=False, medianprops={"color": INK, "linewidth": 1.6})
    jitter = np.random.default_rng(0)
    for x, (group, colour) in enumerate(zip(groups, GROUP_COLOURS)):
        spread = x + jitter.uniform(-0.17, 0.17, len(group))
        ax.scatter(spread, group, s=13, color=colour, alpha=0.65, linewidths=0, rasterized=len(group) > 500)
    ax.set_xticks((0, 1), [f"{label(name)} ({len(group)})" for name, group in zip(result.groups, groups)])
