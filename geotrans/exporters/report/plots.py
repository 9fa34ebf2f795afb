"""The positions in the report's charts, which the templates draw. All are percentages of a chart's side."""

import math
from typing import NamedTuple

import numpy as np

from geotrans.exporters.verdict import CLOCK, PERCEIVED, SERVED, range_of
from geotrans.model import Floats, Plan
from geotrans.model.counts import Agreement, Comparison
from geotrans.model.ranges import GainRange

_RANGED = {
    PERCEIVED: "Perceived time, all trips",
    CLOCK: "Time by the clock, all trips",
    SERVED: "Perceived time, trips that a bus serves today",
    "bus_trips": "More trips by bus",
}


class RangeBar(NamedTuple):
    label: str
    range: GainRange
    zero: float
    low: float
    gain: float
    high: float


class Scatter(NamedTuple):
    """Modelled boardings against counted ones, on square-root scales."""

    title: str
    agreement: Agreement
    points: list[list[float]]
    ticks: list[tuple[float, float]]  # a value and its position


def range_bars(plan: Plan) -> list[RangeBar]:
    """On one scale, which includes no gain."""
    ranges = {label: found for figure, label in _RANGED.items() if (found := range_of(plan, figure))}
    ends = [0.0, *(end for each in ranges.values() for end in (each.low, each.high))]
    least, span = min(ends), max(ends) - min(ends)
    return [
        RangeBar(label, each, *(2 + 96 * (at - least) / span for at in (0, each.low, each.gain, each.high)))
        for label, each in ranges.items()
        if span > 0
    ]


def scatters(compared: Comparison) -> list[Scatter]:
    stages = [
        ("Before the fit", compared.unfitted, compared.unfitted_agreement),
        ("Fitted", compared.fitted, compared.fitted_agreement),
    ]
    if compared.cross_validated is not None and compared.cross_validated_agreement:
        stages.append(("Held out", compared.cross_validated, compared.cross_validated_agreement))
    most = 1.08 * max(compared.counted.max(), *(modelled.max() for _, modelled, _ in stages)) or 1.0
    values = sorted({float(f"{most * share:.1g}") for share in (0.05, 0.25, 0.65)})
    ticks = [(value, 100 * math.sqrt(value / most)) for value in values]

    def points(modelled: Floats) -> list[list[float]]:
        return (
            (100 * np.sqrt(np.column_stack([compared.counted, modelled]).clip(min=0) / most))
            .round(1)
            .tolist()
        )

    return [Scatter(title, agreement, points(modelled), ticks) for title, modelled, agreement in stages]
