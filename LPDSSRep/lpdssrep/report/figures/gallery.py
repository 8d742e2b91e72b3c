"""Which figures a result gets. Each is drawn once, for the page and for its files."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from ...study.result import StudyData
from ..meshes import for_contrast
from . import maps, plots
from .canvas import as_png, as_svg, report_style
from .effects import OUTLINED, MeanShape
from .profiles import profiles_figure
from .subjects import subjects_figure
from .turns import turn_figure

# Further regions are only on their contrast's map.
MOST_PICTURED = 10
JOURNAL_DPI = 300
# These get files, as do the maps. Print quality takes three times as long as the page's.
MAIN_FIGURES = ("region_1", "region_2", "profiles", "subjects", "means")


@dataclass(frozen=True)
class Picture:
    """`png` is None for a figure that gets no files."""

    svg: bytes
    png: bytes | None


def pictures_of(result: StudyData) -> dict[str, Picture]:
    with report_style():
        return {
            name: Picture(as_svg(figure, JOURNAL_DPI), as_png(figure, JOURNAL_DPI))
            if name in MAIN_FIGURES or name.startswith("map")
            else Picture(as_svg(figure), None)
            for name, figure in figures_of(result)
        }


def figures_of(result: StudyData) -> Iterator[tuple[str, Any]]:
    if result.overall:
        mean = MeanShape(result)
        for contrast in range(len(result.effects)):
            yield for_contrast("map", contrast), mean.effect_figure(contrast)
        local = [i for i, region in enumerate(result.regions) if region.measure in OUTLINED or region.unit == "degrees"]
        for index in local[:MOST_PICTURED]:
            outlined = result.regions[index].measure in OUTLINED
            yield f"region_{index + 1}", mean.region_figure(index) if outlined else turn_figure(result, mean, index)
        yield "profiles", profiles_figure(result)
    else:
        yield "spokes", maps.thickness_figure(result)
    yield "subjects", subjects_figure(result)
    if result.global_test:
        yield "findings", maps.findings_figure(result)
        yield "global", plots.global_figure(result)
    yield "means", plots.means_figure(result)
    yield "modes", plots.modes_figure(result)
