"""A chart of modelled boardings against counted ones, with the fit and the held-out prediction apart."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FixedLocator, StrMethodFormatter

from geotrans.errors import InputError
from geotrans.exporters.charts.style import INK, MUTED, literal, new_figure
from geotrans.exporters.colours import PALETTE
from geotrans.model import Floats, Plan
from geotrans.model.counts import Agreement, Comparison

_NAMED = 3  # the largest errors


def validation_chart(plan: Plan) -> Figure:
    """A row for routes, areas and stops, as counted; a column for before, after and held out of the fit."""
    validation = plan.problem.demand.validation
    if validation is None:
        raise InputError("This plan has no validation to chart: its demand was not fitted to --counts.")
    kinds = {"route": validation.by_route, "area": validation.by_area, "stop": validation.by_stop}
    rows = {noun: comparison for noun, comparison in kinds.items() if comparison}
    columns = 3 if validation.folds else 2
    figure = new_figure(3.5 * columns, 3.5 * len(rows) + 0.4)
    title = f"{plan.problem.name}: today's boardings, modelled against {validation.counts}"
    figure.suptitle(literal(title), x=0.012, ha="left", color=INK, fontweight="bold")
    for panels, (noun, compared) in zip(
        figure.subplots(len(rows), columns, squeeze=False), rows.items(), strict=True
    ):
        stages = _stages(compared)
        most = 1.08 * max(compared.counted.max(), *(modelled.max() for _, modelled, _, _ in stages))
        for axes, (label, modelled, agreement, colour) in zip(panels, stages, strict=True):
            _frame(axes, most, f"By {noun}, {label}", agreement)
            size = 26 if len(modelled) < 100 else 9
            axes.scatter(
                compared.counted, modelled, size, colour, alpha=0.7, linewidths=0, clip_on=False, zorder=3
            )
            if noun == "route":
                _name_errors(axes, compared, modelled)
        panels[0].set_ylabel("Modelled boardings")
    return figure


def _stages(compared: Comparison) -> list[tuple[str, Floats, Agreement, str]]:
    stages = [
        ("before the fit", compared.unfitted, compared.unfitted_agreement, MUTED),
        ("fitted", compared.fitted, compared.fitted_agreement, PALETTE[0]),
    ]
    if compared.cross_validated is not None and compared.cross_validated_agreement:
        stages.append(("held out", compared.cross_validated, compared.cross_validated_agreement, PALETTE[1]))
    return stages


def _frame(axes: Axes, most: float, title: str, agreement: Agreement) -> None:
    """Square-root scales, on which chance scatters small and large counts alike."""
    scale = (lambda value: np.sqrt(np.maximum(value, 0)), np.square)
    ticks = sorted({0.0, *(float(f"{most * share:.1g}") for share in (0.04, 0.2, 0.6))})
    axes.set_xscale("function", functions=scale)
    axes.set_yscale("function", functions=scale)
    axes.set(xlim=(0, most), ylim=(0, most), xlabel="Counted boardings", box_aspect=1)
    for axis in (axes.xaxis, axes.yaxis):
        axis.set_major_locator(FixedLocator(ticks))
        axis.set_major_formatter(StrMethodFormatter("{x:,g}"))
    axes.plot([0, most], [0, most], color=INK, linewidth=0.8)
    axes.set_title(title, loc="left", color=INK, fontsize=11)
    rank = "" if agreement.spearman is None else f"\nSpearman {agreement.spearman:.2f}"
    axes.text(
        0.04,
        0.97,
        f"error {agreement.error_percent:.0f}%{rank}",
        transform=axes.transAxes,
        va="top",
        color=INK,
    )
    axes.spines[["top", "right"]].set_visible(False)
    axes.spines[["left", "bottom"]].set_color(MUTED)
    axes.grid(color="#e6e9ec")


def _name_errors(axes: Axes, compared: Comparison, modelled: Floats) -> None:
    for row in np.argsort(-np.abs(modelled - compared.counted))[:_NAMED]:
        at = compared.counted[row], modelled[row]
        name = literal(compared.names[row][:14])
        axes.annotate(
            name, at, xytext=(0, -11), textcoords="offset points", ha="center", fontsize=8, color=INK
        )
