"""The charts' shared figure and axis style."""

from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine

INK = "#1c2733"
MUTED = "#66727f"


def new_figure(width_inches: float, height_inches: float) -> Figure:
    layout = ConstrainedLayoutEngine(h_pad=0.12, w_pad=0.12, compress=True)
    return Figure(figsize=(width_inches, height_inches), dpi=150, layout=layout, facecolor="white")


def literal(text: str) -> str:
    """Users' text made safe to draw: a $ starts no formula, and what the font lacks raises no warning."""
    known = _characters(font_manager.findfont(font_manager.FontProperties()))
    shown = "".join(c if ord(c) in known else "\N{REPLACEMENT CHARACTER}" for c in " ".join(text.split()))
    return shown.replace("$", r"\$")


@cache
def _characters(font: str) -> frozenset[int]:
    return frozenset(font_manager.get_font(font).get_charmap())
