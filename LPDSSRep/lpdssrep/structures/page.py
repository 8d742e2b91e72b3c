"""Filling the overview's template. Jinja escapes every name that a user gave."""

from __future__ import annotations

from pathlib import Path
from urllib.parse import quote

import jinja2

from ..report import html
from ..report.figures.canvas import data_address, report_style
from ..words import counted, p_text, rounded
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
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([Path(__file__).parent, Path(html.__file__).parent]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"p": p_text, "rounded": rounded, "counted": counted, "quoted": quote}
    return environment.get_template("overview.html.j2").render(
        overview=overview, figures=figures, most_regions=MOST_REGIONS, most_failures=MOST_FAILURES
    )
