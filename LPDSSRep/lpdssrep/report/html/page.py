"""Filling the report's template. Jinja escapes every name that a user gave."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path

import jinja2

from ...model.fit import Fit
from ...stats.classification import BASELINE
from ...stats.outliers import OUTLIER_SCORE
from ...study.result import StudyData
from ...words import counted, p_text, rounded
from ..figures import maps, plots
from ..figures.canvas import GROUP_COLOURS, data_address, report_style
from ..figures.thumbnails import Thumbnails
from ..words import paper as wording
from ..words.answer import answer, question_text
from ..words.methods import methods_paragraph
from ..words.neighbours import regions_of

FIGURES = {
    "thickness": maps.thickness_figure,
    "findings": maps.findings_figure,
    "global": plots.global_figure,
    "size": plots.size_figure,
    "means": plots.means_figure,
    "modes": plots.modes_figure,
}
# The rest are in partial.csv.
MOST_REGIONS, MOST_ROWS = 10, 300
STATUS_ORDER = ("failed", "rejected", "check", "excluded", "good")


def report_html(result: StudyData, fits: Mapping[str, Fit]) -> str:
    with report_style():
        figures = {name: data_address(draw(result)) for name, draw in FIGURES.items() if result.global_test}
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"p": p_text, "rounded": rounded, "counted": counted}
    regions = regions_of(result.findings)
    return environment.get_template("report.html.j2").render(
        result=result,
        options=result.options,
        title=question_text(result),
        answer=answer(result),
        methods=methods_paragraph(result),
        counts=(int((~result.in_second_group).sum()), int(result.in_second_group.sum())),
        figures=figures,
        regions=[(wording.region_text(result, region), region) for region in regions[:MOST_REGIONS]],
        more_regions=len(regions[MOST_REGIONS:]),
        rows=result.findings[:MOST_ROWS] or sorted((r for r in result.partial if r.nodes), key=lambda r: r.p)[:10],
        subjects=sorted(result.subjects, key=lambda s: (STATUS_ORDER.index(s.status), -(s.outlier_score or 0))),
        thumbnails=Thumbnails(result, fits),
        colours=GROUP_COLOURS,
        baseline=BASELINE,
        outlier_score=OUTLIER_SCORE,
    )
