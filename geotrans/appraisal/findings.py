"""The findings of an appraisal that could change the decision."""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csr_array

from geotrans.appraisal.coverage import PeriodService, near_pairs
from geotrans.model import Floats, Ints, Plan, Problem, Timetable
from geotrans.model.appraisal import Appraisal, GroupOutcome
from geotrans.model.changes import Changes
from geotrans.model.periods import DAYS
from geotrans.wording import counted, listed

# Percentages past which a planner would be asked to explain.
_LOSING_STOP, _LOSING_TIME, _WORSE, _NEW_STOPS, _HUB_LEFT = 5.0, 10.0, 0.05, 5.0, 35.0
_HUB_METRES = 200.0


def findings(plan: Plan, appraisal: Appraisal) -> Iterator[str]:
    problem, changes = plan.problem, appraisal.changes
    if changes and problem.timetable and plan.timetable:
        yield from _losses(problem, appraisal, changes)
        yield from _lost_days(problem.timetable, plan.timetable)
        yield from _weakened_hub(problem, problem.timetable, plan.timetable)
        yield from _new_stops(changes)
    yield from (_disparity(outcome) for outcome in appraisal.groups if outcome.disparate)


def _losses(problem: Problem, appraisal: Appraisal, changes: Changes) -> Iterator[str]:
    if changes.generalised_gain < -_WORSE:
        yield f"By their timetables, the average trip is {-changes.generalised_gain:.1f}% worse than today."
    elif changes.served_generalised_gain < -_WORSE:
        yield (
            f"The trips that are served today get {-changes.served_generalised_gain:.1f}% worse on average. "
            "Any gain goes to people who have no useful service now."
        )
    if changes.trips_losing_5_minutes > _LOSING_TIME:
        places = listed([place.name for place in changes.places_losing[:3]])
        yield (
            f"{changes.trips_losing_5_minutes:.0f}% of the trips that are served today take over 5 minutes "
            f"longer, above all around {places}."
        )
    if changes.residents_losing_stop > _LOSING_STOP and appraisal.zones:
        people = float(problem.demand.zones.population @ appraisal.zones.loses_stop)
        yield (
            f"{changes.residents_losing_stop:.0f}% of the residents within "
            f"{problem.assumptions.coverage_metres:g} m of a bus stop lose it"
            + (f": about {float(f'{people:.3g}'):,.0f} people." if people >= 2 else ".")
        )


def _lost_days(today: Timetable, plan: Timetable) -> Iterator[str]:
    def days_with_buses(timetable: Timetable) -> set[int]:
        is_bus = np.array([route.mode == "bus" for route in timetable.routes], np.bool_)
        return set(np.flatnonzero(timetable.trips.days[is_bus[timetable.trips.route]].any(axis=0)).tolist())

    if lost := sorted(days_with_buses(today) - days_with_buses(plan)):
        yield f"No bus runs on {listed([DAYS[day].title() for day in lost])}, as some do today."


def _weakened_hub(problem: Problem, today: Timetable, plan: Timetable) -> Iterator[str]:
    before, after = (PeriodService.of(problem, each).buses() for each in (today, plan))
    served = before.boarded_at()
    served = served[today.platforms.in_network[served] >= 0]
    if not len(served):
        return
    usual = _buses_around(before, today.platforms.xy[served])
    hub = served[usual.argmax()]
    left = 100 * _buses_around(after, today.platforms.xy[[hub]])[0] / usual.max()
    if left < _HUB_LEFT:
        name = today.platforms.names[hub] or today.platforms.ids[hub]
        yield f"Today's busiest place, {name}, keeps {left:.0f}% of its departures."


def _buses_around(service: PeriodService, places: Floats) -> Ints:
    """How many trips can be boarded near each place."""
    hops, timetable = service.only(service.hops.may_board).hops, service.timetable
    shape = len(timetable.platforms), len(timetable.trips)
    trips_at = csr_array((np.ones(len(hops.trip), np.bool_), (hops.tail, hops.trip)), shape=shape)
    return np.diff((near_pairs(places, timetable.platforms.xy, _HUB_METRES) @ trips_at).indptr)


def _new_stops(changes: Changes) -> Iterator[str]:
    needed = sum(stop.to_build for stop in changes.stops)
    if 100 * needed > _NEW_STOPS * sum(stop.plan_per_week > 0 for stop in changes.stops):
        yield f"{counted(needed, 'stop has', 'stops have')} to be built, which the cost does not include."


def _disparity(outcome: GroupOutcome) -> str:
    return (
        f"The buses near home (people-trips) change by {outcome.group.people_trips_change:+.1f}% for the "
        f"group {outcome.name}, and by {outcome.others.people_trips_change:+.1f}% for everyone else. "
        f"The gap is over the threshold of {outcome.threshold_points:g} points."
    )
