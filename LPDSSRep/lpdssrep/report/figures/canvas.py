"""What the report's figures share: their style, their colours, and how they get into the page."""

from __future__ import annotations

import base64
import io
import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import matplotlib as mpl
from matplotlib.figure import Figure

# One for each of the most groups that a study takes. The first are told apart with any colour vision.
# Groups never share a colour with the signs of an effect.
GROUP_COLOURS = ("#009e73", "#7b4fb5", "#c99700", "#e06fae", "#56b4e9", "#8c5a2b", "#4d4d4d", "#8fb032")
LESS, MORE, TURNED = "#2166ac", "#c1272d", "#d98200"
INK, FAINT, SHEET = "#22272e", "#b4bcc6", "#f2f4f7"
PAGE_INCHES = 9.6
RASTER_DPI = 170
LONGEST_LABEL, LONGEST_PHRASE = 22, 80
STYLE: Any = {
    # The browser draws the text, in any script, and a $ in a group's name is no formula.
    "svg.fonttype": "none",
    "text.parse_math": False,
    "svg.hashsalt": "lpdssrep",
    "font.size": 9.5,
    "font.sans-serif": ["Helvetica", "Arial", "Liberation Sans", "DejaVu Sans"],
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": FAINT,
    "text.color": INK,
    "legend.frameon": False,
}


@contextmanager
def report_style() -> Iterator[None]:
    """The user's own Matplotlib settings stay out of the report, and are left as they were."""
    from matplotlib import style

    with style.context("default"), mpl.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def new_figure(height_inches: float, layout: Any = "constrained") -> Any:
    return Figure(figsize=(PAGE_INCHES, height_inches), layout=layout)


def as_svg(figure: Any, dpi: int = RASTER_DPI) -> bytes:
    """Text stays text. `dpi` is that of shaded surfaces."""
    return _saved(figure, format="svg", dpi=dpi, metadata={"Date": None, "Creator": None})


def as_png(figure: Any, dpi: int) -> bytes:
    # Harder compression takes longer than the drawing.
    return _saved(figure, format="png", dpi=dpi, metadata={"Software": None}, pil_kwargs={"compress_level": 2})


def svg_address(svg: bytes) -> str:
    return "data:image/svg+xml;base64," + base64.b64encode(svg).decode("ascii")


def data_address(figure: Any) -> str:
    return svg_address(as_svg(figure))


def _saved(figure: Any, **options: Any) -> bytes:
    content = io.BytesIO()
    figure.savefig(content, **options)
    return content.getvalue()


def label(name: str, longest: int = LONGEST_LABEL) -> str:
    """A user's name, short enough for an axis, without the characters that XML forbids."""
    text = re.sub("[\x00-\x1f\ud800-\udfff\ufffe\uffff]", " ", name)
    return text if len(text) <= longest else text[: longest - 1] + "…"
