"""The report's tables of figures: today beside the plan, with what each figure means."""

from collections.abc import Iterator
from typing import NamedTuple

from geotrans.exporters.figures import Figure, figures
from geotrans.exporters.numbers import money, number, percent, signed
from geotrans.model import Plan
from geotrans.model.appraisal import REACH_MINUTES, Access
from geotrans.model.cost import Cost

_FOR_RIDERS = {
    "timetable_generalised_minutes": "The average trip, with walks and waits weighted as riders feel them.",
    "timetable_minutes": "The average trip by the clock, from setting out to arriving.",
    "bus_trips": "An estimate of riders, who come and go as the service gets better or worse.",
    "transfers": "Changes of vehicle.",
    "coverage": "",
    "frequent_coverage": "",
    "jobs_within_45_minutes": "For the average resident, on foot and by public transport.",
    "routes": "Those that run in the period studied, with the services that stay as they are.",
    "max_load_factor": "Riders over places, on the fullest stretch. Above 1, some are left behind.",
    "fleet_needed": "",
}
_OF_A_YEAR = {
    "peak_vehicles": "Buses at the peak",
    "trips": "Departures",
    "bus_hours": "Hours with riders aboard",
    "layover_hours": "Hours resting between trips",
    "empty_hours": "Hours running empty",
    "bus_km": "Kilometres with riders aboard",
    "empty_km": "Kilometres running empty",
}


class Row(NamedTuple):
    """One figure as it is printed. `before` and `change` are "" with nothing to compare."""

    label: str
    meaning: str
    before: str
    now: str
    change: str
    tone: str = ""  # "better", "worse" or neither


def figure_rows(plan: Plan) -> Iterator[Row]:
    """Against today, or else against the plan that this one was edited from."""
    shown, baseline = figures(plan), plan.today.metrics if plan.today else plan.previous
    by_timetable = plan.metrics.timetable_minutes is not None
    for key, meaning in (_FOR_RIDERS if by_timetable else dict.fromkeys(shown, "")).items():
        if (value := getattr(plan.metrics, key)) is not None:
            yield _row(shown[key], meaning, getattr(baseline, key, None), value)


def cost_rows(cost: Cost) -> Iterator[Row]:
    for key, label in _OF_A_YEAR.items():
        before, now = getattr(cost.today, key, None), getattr(cost.plan, key)
        if before or now:
            yield Row(label, "", "" if before is None else number(before), number(now), _growth(before, now))
    if (amount := cost.plan.money) is not None:
        today = cost.today.money if cost.today else None
        before = "" if today is None else money(today, cost.currency)
        yield Row("Running cost", "", before, money(amount, cost.currency), _growth(today, amount))


def reach_rows(plan: Plan, today: Access | None, planned: Access, origin: int) -> Iterator[Row]:
    """The jobs in reach of a zone, or the residents where no jobs are known."""
    zones = plan.problem.demand.zones
    noun, counts = ("Jobs", zones.jobs) if zones.jobs.any() else ("Residents", zones.population)
    for band, minutes in enumerate(REACH_MINUTES):
        before = float(counts @ (today.reach[origin] <= band)) if today else None
        now = float(counts @ (planned.reach[origin] <= band))
        yield _row(Figure(f"{noun} within {minutes} minutes", "", 0, 1), "", before, now)


def _row(figure: Figure, meaning: str, before: float | None, now: float) -> Row:
    decimals = figure.decimals
    if before is None:
        return Row(figure.axis_label, meaning, "", number(now, decimals), "")
    change = round(now, decimals) - round(before, decimals)  # so that a reader's subtraction agrees
    tone = "better" if change * figure.better > 0 else "worse" if change * figure.better < 0 else ""
    cells = number(before, decimals), number(now, decimals), signed(change, decimals)
    return Row(figure.axis_label, meaning, *cells, tone)


def _growth(before: float | None, now: float) -> str:
    return percent(100 * (now - before) / before, sign=True) if before else ""
