"""The one-page report."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import numpy as np

from ..model.boundary import implied_boundary
from ..report.figures.canvas import FAINT, INK, LESS, data_address, new_figure, report_style
from ..report.figures.places import edge_names, end_names, face_titles
from ..report.figures.signed_map import signed_map_figure
from ..report.figures.views import turn_of
from ..report.pages import page_template
from ..stats.measures.rings import Rings, ring_points, spread
from ..stats.norms.calibration import ALPHA
from ..version import __version__
from .record import AssessmentRecord, colour_limit
from .words import BANDS, FOR_RESEARCH, MAPS, OTHERS, TITLES, first_map, sentences_of, table_of

PROFILE_INCHES = 2.3
# More would not fit on the page.
MOST_REGIONS = 5


def page_html(result: AssessmentRecord, asymmetry: AssessmentRecord | None, warnings: tuple[str, ...]) -> str:
    with report_style():
        figures = {"map": data_address(_map_figure(result)), "profiles": data_address(_profile_figure(result))}
    answer, *rest = sentences_of(result)
    count = len(result.regions)
    return page_template(Path(__file__).with_name("page.html.j2")).render(
        result=result,
        title=TITLES[result.kind],
        answer=answer,
        flagged=result.p is not None and result.p <= ALPHA,
        regions=rest[: min(count, MOST_REGIONS)],
        more_regions=max(count - MOST_REGIONS, 0),
        remarks=rest[count:],
        table=table_of(result),
        figures=figures,
        asymmetry=sentences_of(asymmetry)[: 1 + min(len(asymmetry.regions), 2)] if asymmetry else (),
        warnings=warnings,
        for_research=FOR_RESEARCH,
        version=__version__,
    )


def _map_figure(result: AssessmentRecord) -> Any:
    skeleton, name = result.fit.skeleton, first_map(result)
    turn, (points, triangles), (title, low, high) = turn_of(skeleton), implied_boundary(skeleton), MAPS[name]
    rings = Rings(ring_points(skeleton)[0] @ turn, skeleton.sections)
    patches = {
        str(number): result.region_shares(number - 1) > 0.5
        for number, region in enumerate(result.regions[:MOST_REGIONS], 1)
        if region.points
    }
    return signed_map_figure(
        points @ turn,
        triangles,
        spread(skeleton, result.maps[name]),
        legend=f"{low}  ←  {title}  →  {high}",
        titles=face_titles(result.anatomy),
        names=(*end_names(rings, result.anatomy), *edge_names(rings, result.anatomy)),
        patches=patches,
        least_limit=colour_limit(result, name),
    )


def _profile_figure(result: AssessmentRecord) -> Any:
    figure, stations = new_figure(PROFILE_INCHES), result.stations
    for ax, (name, profile) in zip(figure.subplots(1, len(result.profiles)), result.profiles.items()):
        band = (profile.expected - profile.margin, profile.expected + profile.margin)
        ax.plot(stations, profile.values, "o-", color=INK, markersize=3, label="This one", zorder=3)
        ax.plot(stations, profile.expected, "--", color=LESS, linewidth=1, label=OTHERS[result.kind])
        ax.fill_between(stations, *band, color=FAINT, alpha=0.45, linewidth=0, label=BANDS[result.kind])
        ax.set(xlabel=f"mm along the spine, from the {result.anatomy.ends[0]}", ylabel=f"{name.capitalize()} (mm)")
        ax.set_ylim(0, 1.08 * np.max([band[1], profile.values]))
    ax.legend(loc="lower center", ncols=3, fontsize=8.5)
    return figure
