"""The three or four figures that head the map and the report."""

from collections.abc import Iterator
from typing import NamedTuple

from geotrans.exporters.figures import figures
from geotrans.exporters.numbers import number, percent, roughly
from geotrans.exporters.verdict import (
    NO_CHANGE,
    PERCEIVED,
    as_gain_or_loss,
    buses_of,
    changes_of,
    is_loss,
    people_losing_stop,
    range_of,
)
from geotrans.model import Plan
from geotrans.model.changes import Changes

_OF_A_CITY = ("timetable_minutes", "peak_vehicles", "coverage", "frequent_coverage")
_OF_A_BENCHMARK = ("att", "d0", "routes", "total_route_time")


class KeyFigure(NamedTuple):
    value: str
    label: str
    detail: str = ""
    tone: str = ""  # "better", "worse" or neither


def key_figures(plan: Plan) -> list[KeyFigure]:
    if changes := changes_of(plan):
        return list(_against_today(plan, changes))
    shown = figures(plan)
    return [
        KeyFigure(f"{number(value, each.decimals)}{' ' * each.unit.isalpha()}{each.unit}", each.label)
        for key in (_OF_A_CITY if plan.problem.is_city else _OF_A_BENCHMARK)
        if (each := shown[key]) and (value := getattr(plan.metrics, key)) is not None
    ]


def _against_today(plan: Plan, changes: Changes) -> Iterator[KeyFigure]:
    gain = changes.generalised_gain
    size, bounds = as_gain_or_loss(gain, range_of(plan, PERCEIVED))
    yield KeyFigure(
        percent(size),
        f"{'more' if is_loss(gain) else 'less'} travel time, as riders perceive it",
        f"Range {percent(bounds[0])} to {percent(bounds[1])}" if bounds else "",
        "better" if gain >= NO_CHANGE else "worse" if is_loss(gain) else "",
    )
    today = f"Today {number(buses_of(plan.today.metrics))}" if plan.today else ""
    yield KeyFigure(number(buses_of(plan.metrics)), "buses at the peak", today)
    yield KeyFigure(
        percent(changes.trips_losing_5_minutes),
        "of today's bus trips lose over 5 min",
        f"{percent(changes.trips_gaining_5_minutes)} gain as much",
        "worse" if changes.trips_losing_5_minutes >= NO_CHANGE else "",
    )
    people = people_losing_stop(plan)
    yield KeyFigure(
        percent(changes.residents_losing_stop),
        "of residents near a stop lose it",
        f"About {roughly(people)} people" if people >= 2 else "",
        "worse" if changes.residents_losing_stop >= NO_CHANGE else "",
    )
