"""Static charts of a plan. Each is a matplotlib Figure, made without pyplot and so without a window."""

from collections.abc import Callable, Iterable
from pathlib import Path

from matplotlib.figure import Figure

from geotrans.errors import InputError
from geotrans.exporters.charts.curves import convergence_chart, front_chart
from geotrans.exporters.charts.networks import comparison_chart, network_chart
from geotrans.exporters.charts.validation import validation_chart
from geotrans.model import Plan

__all__ = [
    "CHARTS",
    "comparison_chart",
    "convergence_chart",
    "front_chart",
    "network_chart",
    "validation_chart",
    "write_charts",
]

CHARTS: dict[str, Callable[[Plan], Figure]] = {
    "network": network_chart,
    "comparison": comparison_chart,
    "front": front_chart,
    "convergence": convergence_chart,
    "validation": validation_chart,
}


def write_charts(plan: Plan, paths: Iterable[Path]) -> None:
    """Save the chart that each path is named after, if the plan has what that chart shows."""
    for path in paths:
        try:
            figure = CHARTS[path.stem](plan)
        except InputError:
            continue
        figure.savefig(path)
