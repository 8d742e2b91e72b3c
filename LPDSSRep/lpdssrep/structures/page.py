"""Filling the overview's template."""

from __future__ import annotations

from pathlib import Path
from urllib.parse import quote

from ..report.figures.canvas import data_address, report_style
from ..report.pages import page_template
from .figure import overview_figure
from .placing import parts_of
from .result import Overview

# For each structure. The rest are in summary.json.
MOST_REGIONS, MOST_FAILURES = 3, 20


def overview_html(overview: Overview) -> str:
    # Many groups make many pairs, and a picture without a map says nothing after the first.
    drawn = [name for name in overview.contrasts if any(part.shown for part in parts_of(overview, name))]
    with report_style():
        figures = {name: data_address(overview_figure(overview, name)) for name in drawn or overview.contrasts[:1]}
    return page_template(Path(__file__).with_name("overview.html.j2"), quoted=quote).render(
        overview=overview, figures=figures, most_regions=MOST_REGIONS, most_failures=MOST_FAILURES
    )
