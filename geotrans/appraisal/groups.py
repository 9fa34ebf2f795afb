"""Each group of residents against everyone else, with the people-trips test of US Title VI analyses.

A group's trips are its share, by residents, of the trips that begin in each zone.
"""

import numpy as np

from geotrans.model import Floats, Problem
from geotrans.model.appraisal import Access, Appraisal, GroupOutcome, Outcome, Standing


def group_outcomes(problem: Problem, appraisal: Appraisal) -> tuple[GroupOutcome, ...]:
    threshold, outcomes = problem.assumptions.disparity_points, []
    for group in problem.demand.zones.groups:
        own, others = (outcome_of(problem, appraisal, share) for share in (group.share, 1 - group.share))
        gap = None
        if own.people_trips_change is not None and others.people_trips_change is not None:
            gap = own.people_trips_change - others.people_trips_change
        outcomes.append(
            GroupOutcome(
                name=group.name,
                group=own,
                others=others,
                gap_points=gap,
                threshold_points=threshold,
                disparate=gap is not None and gap < -threshold - 1e-9,
            )
        )
    return tuple(outcomes)


def outcome_of(problem: Problem, appraisal: Appraisal, share: Floats) -> Outcome:
    """How this share of each zone's residents fares."""
    residents = share * problem.demand.zones.population
    plan, zones = _standing(problem, appraisal.plan, share), appraisal.zones
    if appraisal.today is None or zones is None:
        return Outcome(residents=float(residents.sum()), plan=plan)
    today = _standing(problem, appraisal.today, share)
    before, after = today.timetable_minutes or 0.0, plan.timetable_minutes or 0.0
    return Outcome(
        residents=float(residents.sum()),
        plan=plan,
        today=today,
        gain=_percent(before - after, before),
        trips_losing_5_minutes=_percent(share @ zones.losing_trips, share @ zones.served_trips),
        trips_gaining_5_minutes=_percent(share @ zones.gaining_trips, share @ zones.served_trips),
        residents_losing_stop=_percent(residents @ zones.loses_stop, residents @ zones.had_stop),
        people_trips_change=_percent(plan.people_trips - today.people_trips, today.people_trips),
    )


def _standing(problem: Problem, access: Access, share: Floats) -> Standing:
    zones = problem.demand.zones
    residents, trips = share * zones.population, share * problem.demand.trips.sum(axis=1)
    trips = np.where(np.isnan(access.minutes), 0, trips)
    return Standing(
        coverage=_percent(residents @ access.covered, residents.sum()) or 0.0,
        frequent_coverage=_percent(residents @ access.frequent, residents.sum()) or 0.0,
        jobs_within_45_minutes=_ratio(residents @ access.jobs, residents.sum()) if zones.jobs.any() else None,
        timetable_minutes=_ratio(trips @ np.nan_to_num(access.minutes), trips.sum()),
        people_trips=float(residents @ access.weekly_buses),
    )


def _ratio(part: float | Floats, whole: float | Floats) -> float | None:
    return float(part / whole) if whole else None


def _percent(part: float | Floats, whole: float | Floats) -> float | None:
    return _ratio(100 * part, whole)
