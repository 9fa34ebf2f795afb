"""What the charts have in common."""

from functools import cache

from matplotlib import font_manager
from matplotlib.figure import Figure

INK = "#1c2733"
MUTED = "#66727f"


def new_figure(width_inches: float, height_inches: float) -> Figure:
    return Figure(figsize=(width_inches, height_inches), dpi=150, layout="constrained", facecolor="white")


def literal(text: str) -> str:
    """Users' text made safe to draw: a $ starts no formula, and what the font lacks raises no warning."""
    known = _characters(font_manager.findfont(font_manager.FontProperties()))
    shown = "".join(c if ord(c) in known else "\N{REPLACEMENT CHARACTER}" for c in " ".join(text.split()))
    return shown.replace("$", r"\$")


@cache
def _characters(font: str) -> frozenset[int]:
    return frozenset(font_manager.get_font(font).get_charmap())
