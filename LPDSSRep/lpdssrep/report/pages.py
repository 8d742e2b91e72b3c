"""The templates of HTML pages. Jinja escapes every name that a user gave."""

from __future__ import annotations

from collections.abc import Callable
from pathlib import Path

import jinja2

from ..words import counted, p_text, rounded


def page_template(path: Path, **filters: Callable[..., str]) -> jinja2.Template:
    """It may include the files beside it, and those of the study's report."""
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader([path.parent, Path(__file__).parent / "html"]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters |= {"p": p_text, "rounded": rounded, "counted": counted, **filters}
    return environment.get_template(path.name)
