"""A network's figures in words, for maps and charts."""

from dataclasses import replace
from typing import NamedTuple

from geotrans.model import Evaluation, Plan
from geotrans.model.appraisal import Standing


class Figure(NamedTuple):
    """How to show one of the metrics."""

    label: str
    unit: str
    decimals: int
    better: int  # 1 where more is better, -1 where less is, 0 where that is a matter of opinion

    @property
    def axis_label(self) -> str:
        return f"{self.label} ({self.unit})" if self.unit else self.label


def figures(plan: Plan) -> dict[str, Figure]:
    """The metrics worth showing for this kind of problem, by their names, the chief one first."""
    service = {
        "routes": Figure("Routes", "", 0, 0),
        "fleet": Figure("Buses", "", 0, 0),
        "peak_vehicles": Figure("Buses at the peak, by timetable", "", 0, 0),
        "bus_hours": Figure("Bus-hours an hour", "", 1, 0),
        "bus_km": Figure("Bus-km an hour", "", 0, 0),
        "total_route_time": Figure("Total route time", "min", 0, 0),
        "max_load_factor": Figure("Highest load factor", "", 2, 0),
        "fleet_needed": Figure("Buses needed to carry everyone", "", 0, 0),
    }
    if not plan.problem.is_city:
        return {
            "att": Figure("Average travel time", "min", 2, -1),
            "d0": Figure("Direct trips", "%", 1, 1),
            "d1": Figure("Trips with one transfer", "%", 1, 0),
            "d2": Figure("Trips with two transfers", "%", 1, -1),
            "dun": Figure("Trips with more, or no path", "%", 1, -1),
        } | service
    assumed = plan.problem.assumptions
    return {
        "door_to_door_minutes": Figure("Door-to-door time", "min", 1, -1),
        "walk_minutes": Figure("Walking", "min", 1, -1),
        "wait_minutes": Figure("Waiting", "min", 1, -1),
        "ride_minutes": Figure("Riding", "min", 1, -1),
        "transfer_penalty_minutes": Figure("Penalty for transfers", "min", 1, -1),
        "timetable_minutes": Figure("Time by the timetable", "min", 1, -1),
        "timetable_generalised_minutes": Figure("Perceived time by the timetable", "min", 1, -1),
        "bus_trips": Figure("Trips by bus an hour", "", 0, 1),
        "transfers": Figure("Transfers a bus trip", "", 2, -1),
        "unserved": Figure("Trips no quicker by bus than on foot", "%", 1, -1),
        "coverage": Figure(f"Residents within {assumed.coverage_metres:g} m of a stop", "%", 1, 1),
        "frequent_coverage": Figure(
            f"Residents near a bus every {assumed.frequent_minutes:g} min", "%", 1, 1
        ),
        "jobs_within_45_minutes": Figure("Jobs within 45 min", "", 0, 1),
        "trips_losing_5_minutes": Figure("Today's bus trips that lose over 5 min", "%", 1, -1),
        "residents_losing_5_minutes": Figure("Residents who lose over 5 min", "%", 1, -1),
    } | service


def as_timetabled(plan: Plan) -> Plan:
    """The plan with the coverage and the jobs of its timetable and today's, as its groups have them."""
    if plan.appraisal is None or (everyone := plan.appraisal.everyone) is None:
        return plan

    def measured(evaluation: Evaluation, standing: Standing) -> Evaluation:
        own = {
            key: getattr(standing, key) for key in ("coverage", "frequent_coverage", "jobs_within_45_minutes")
        }
        return replace(evaluation, metrics=replace(evaluation.metrics, **own))

    today = measured(plan.today, everyone.today) if plan.today and everyone.today else plan.today
    return replace(plan, evaluation=measured(plan.evaluation, everyone.plan), today=today)


def curve_axes(plan: Plan) -> tuple[str, str]:
    """The metrics across and up the curve of a front or a fleet sweep."""
    return plan.alternatives_vary or "total_route_time", next(iter(figures(plan)))
