"""Pictures of networks, on the city's streets or a benchmark's links."""

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from geotrans.errors import InputError
from geotrans.exporters.charts.base_map import draw_base
from geotrans.exporters.charts.style import INK, MUTED, literal, new_figure
from geotrans.exporters.colours import line_colours, text_colour
from geotrans.exporters.figures import figures
from geotrans.exporters.geometry import pattern_shape
from geotrans.exporters.line_table import LineRow, plan_table
from geotrans.exporters.names import short_names
from geotrans.exporters.ribbons import Ribbons
from geotrans.model import Floats, Line, Metrics, Network, Plan
from geotrans.wording import counted

_MAP_INCHES = 9.0  # along the longer side
_TEXT_INCHES = 1.3  # for the heading and the credits
_LINE_POINTS = 2.2
_MOST_NAMED_LINES = 45
_MOST_STOP_LABELS = 40


def network_chart(plan: Plan) -> Figure:
    """The plan's routes, with a key to them."""
    frame = _frame(plan.problem.network, plan.lines)
    width, height = _inches(frame)
    rows = plan_table(plan) if len(plan.lines) <= _MOST_NAMED_LINES else []
    texts = [_key_text(row) for row in rows]
    key_inches = 0.6 + 0.065 * max(map(len, texts), default=0)
    figure = new_figure(width + key_inches, max(height + _TEXT_INCHES, 0.2 * len(rows)))
    _draw(figure.add_subplot(), plan, plan.lines, frame, _heading(plan, plan.problem.name, plan.metrics))
    if rows:
        keys = [Line2D([], [], color=row.colour, linewidth=4) for row in rows]
        figure.legend(keys, texts, loc="outside right center", frameon=False, fontsize=8)
    _credit(figure, plan)
    return figure


def comparison_chart(plan: Plan) -> Figure:
    """Today's network and the plan, side by side at one scale."""
    if not plan.today:
        raise InputError("This plan has no network of today to compare with. Give its timetable with --gtfs.")
    frame = _frame(plan.problem.network, plan.lines + plan.problem.today)
    width, height = _inches(frame)
    figure = new_figure(2 * width + 0.5, height + _TEXT_INCHES)
    before, after = figure.subplots(1, 2)
    _draw(before, plan, plan.problem.today, frame, _heading(plan, "Today", plan.today.metrics))
    _draw(after, plan, plan.lines, frame, _heading(plan, "Plan", plan.metrics))
    _credit(figure, plan)
    return figure


def _frame(network: Network, lines: Sequence[Line]) -> Floats:
    """The lower left and upper right corners of the view."""
    shapes = [pattern_shape(network, pattern) for line in lines for pattern in line.patterns]
    points = np.concatenate(shapes) if shapes and network.streets else network.stops.xy
    low, high = points.min(axis=0), points.max(axis=0)
    longest = (high - low).max() or 1.0
    half = np.maximum(high - low, 0.55 * longest) / 2 + 0.05 * longest
    return (low + high) / 2 + np.array([-half, half])


def _inches(frame: Floats) -> Floats:
    size = frame[1] - frame[0]
    return _MAP_INCHES * size / size.max()


def _heading(plan: Plan, name: str, metrics: Metrics) -> tuple[str, str]:
    key, chief = next(iter(figures(plan).items()))
    parts = [counted(metrics.routes, "route")]
    if metrics.fleet is not None:
        parts.append(counted(round(metrics.fleet), "bus", "buses"))
    if (minutes := getattr(metrics, key)) is not None:
        parts.append(f"{chief.label.lower()} {minutes:.{chief.decimals}f} {chief.unit}")
    if metrics.over_capacity:
        parts.append("over capacity")
    return name, ", ".join(parts)


def _key_text(row: LineRow) -> str:
    name = row.long_name if len(row.long_name) <= 48 else row.long_name[:47] + "\N{HORIZONTAL ELLIPSIS}"
    headway = f", every {row.headway_minutes:.0f} min" if row.headway_minutes else ""
    return literal(f"{row.name}: {name}{headway}")


def _credit(figure: Figure, plan: Plan) -> None:
    if credits := plan.problem.provenance.credits:
        text = textwrap.fill(literal("; ".join(credits)), int(18 * figure.get_figwidth()))
        figure.supxlabel(text, x=0.005, ha="left", fontsize=7, color=MUTED)


def _draw(axes: Axes, plan: Plan, lines: Sequence[Line], frame: Floats, heading: tuple[str, str]) -> None:
    network = plan.problem.network
    axes.set(xlim=frame[:, 0], ylim=frame[:, 1], aspect="equal", xticks=[], yticks=[], facecolor="#f7f7f4")
    axes.spines[:].set_visible(False)
    axes.set_title(literal(heading[0]), loc="left", color=INK, fontweight="bold", fontsize=13, pad=20)
    axes.annotate(heading[1], (0, 1), (0, 6), "axes fraction", "offset points", color=MUTED)
    draw_base(axes, network)
    fixed = [pattern_shape(network, line.patterns[0]) for line in plan.problem.fixed_lines]
    axes.add_collection(LineCollection(fixed, colors=MUTED, linewidths=1.2, linestyles="dashed"))
    _draw_lines(axes, network, lines, metres_a_point=float((frame[1] - frame[0]).max()) / _MAP_INCHES / 72)
    if not network.streets:
        _draw_stops(axes, network)
    if len(lines) <= _MOST_NAMED_LINES and (network.streets or len(network.stops) > _MOST_STOP_LABELS):
        _draw_badges(axes, network, lines)


def _draw_lines(axes: Axes, network: Network, lines: Sequence[Line], metres_a_point: float) -> None:
    usual = _LINE_POINTS * (1 if network.streets else 1.5)
    width, ribbons = Ribbons.of(network, lines).at_scale(metres_a_point, usual)
    for paths, colour in zip(ribbons, line_colours(lines), strict=True):
        axes.add_collection(
            LineCollection(paths, colors=colour, linewidths=width, capstyle="round", zorder=3)
        )


def _draw_stops(axes: Axes, network: Network) -> None:
    stops = network.stops
    labelled = len(stops) <= _MOST_STOP_LABELS
    axes.scatter(
        stops.xy[:, 0], stops.xy[:, 1], s=330 if labelled else 25, color="white", edgecolors=INK, zorder=4
    )
    for name, (x, y) in zip(stops.ids, stops.xy, strict=True) if labelled else ():
        axes.text(x, y, literal(name), ha="center", va="center", fontsize=8, color=INK, zorder=5)


def _draw_badges(axes: Axes, network: Network, lines: Sequence[Line]) -> None:
    """Each line's name at its ends, in a block where several end at one stop."""
    names_at: dict[int, dict[str, str]] = {}
    for line, name, colour in zip(lines, short_names(lines), line_colours(lines), strict=True):
        for stop in line.stops[[0, -1]].tolist():
            names_at.setdefault(stop, {})[name] = colour
    for stop, names in names_at.items():
        pitch = 7 + 4.5 * max(map(len, names))
        for place, (name, colour) in enumerate(list(names.items())[:9]):
            axes.annotate(
                literal(name),
                tuple(network.stops.xy[stop]),
                xytext=(pitch * (place % 3), -11 * (place // 3)),
                textcoords="offset points",
                ha="center",
                va="center",
                fontsize=6.5,
                fontweight="bold",
                color=text_colour(colour),
                bbox={"boxstyle": "round,pad=0.25", "facecolor": colour, "edgecolor": "white", "lw": 0.6},
                zorder=6,
            )
