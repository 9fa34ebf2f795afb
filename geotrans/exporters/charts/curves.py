"""Charts of a search's progress and of the trade-off between its alternatives."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator

from geotrans.errors import InputError
from geotrans.exporters.charts.style import INK, MUTED, literal, new_figure
from geotrans.exporters.colours import PALETTE
from geotrans.exporters.figures import curve_axes, figures
from geotrans.model import Metrics, Plan
from geotrans.wording import counted


def convergence_chart(plan: Plan) -> Figure:
    """The search's best value against time."""
    if not plan.search or not plan.search.history:
        raise InputError("This plan has no search history to chart: its lines were only evaluated.")
    seconds, values = zip(*plan.search.history, strict=True)
    figure, axes = _curve_figure(f"{plan.problem.name}: {plan.search.algorithm}, seed {plan.search.seed}")
    end = max(plan.search.seconds, seconds[-1])
    axes.step([*seconds, end], [*values, values[-1]], where="post", color=PALETTE[0], linewidth=2)
    _annotate(axes, f"{values[-1]:,.4f}", end, values[-1], "right")
    axes.set(xlabel="Search time (s)", ylabel="Best value of the search's objective")
    axes.set_xlim(left=0)
    return figure


def front_chart(plan: Plan) -> Figure:
    """Travel time against route time for a Pareto front, or against buses for a fleet sweep."""
    if not plan.alternatives:
        raise InputError("This plan has no front to chart. Use --objective pareto, or several --fleet sizes.")
    across, up = curve_axes(plan)

    def points(*networks: Metrics) -> list[tuple[float, float]]:
        pairs = [(getattr(metrics, across), getattr(metrics, up)) for metrics in networks]
        return sorted(pair for pair in pairs if None not in pair)

    figure, axes = _curve_figure(f"{plan.problem.name}: {counted(len(plan.alternatives), 'network')}")
    front = points(*(other.metrics for other in plan.alternatives))
    size = 6 if len(front) < 60 else 2.5
    axes.plot([x for x, _ in front], [y for _, y in front], "o-", color=PALETTE[0], markersize=size, lw=1.2)
    for x, y in points(plan.metrics):
        axes.plot(x, y, "o", color=PALETTE[1], markersize=9)
        _annotate(axes, "This plan", x, y, "center")
    for x, y in points(plan.today.metrics) if plan.today else []:
        axes.plot(x, y, "D", color=INK, markersize=7)
        _annotate(axes, "Today", x, y, "center")
    axes.set(xlabel=figures(plan)[across].axis_label, ylabel=figures(plan)[up].axis_label)
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10]))
    return figure


def _curve_figure(title: str) -> tuple[Figure, Axes]:
    figure = new_figure(7.5, 4.6)
    axes = figure.add_subplot()
    axes.set_title(literal(title), loc="left", color=INK, fontweight="bold")
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(MUTED)
    axes.grid(color="#e6e9ec")
    axes.margins(0.06, 0.1)
    axes.ticklabel_format(useOffset=False)
    return figure, axes


def _annotate(axes: Axes, text: str, x: float, y: float, align: str) -> None:
    axes.annotate(text, (x, y), xytext=(0, 9), textcoords="offset points", ha=align, color=INK)
