"""Give a completed plan the ranges of its gains, those by timetable included."""

from dataclasses import replace

from geotrans.appraisal.travellers import Travellers, served_by
from geotrans.calibration.ranges import DESTINATIONS, SERVED, Tables, with_ranges
from geotrans.model import Assumptions, Plan


def ranged(plan: Plan) -> Plan:
    """A plan with no network of today to gain on is left as it is."""
    today, own = plan.problem.timetable, plan.timetable
    if plan.today is None or today is None or own is None:
        return plan
    sample = Travellers.of(plan.problem, DESTINATIONS)

    def by_timetable(assumptions: Assumptions) -> dict[str, Tables]:
        travellers = replace(sample, problem=replace(plan.problem, assumptions=assumptions))
        before, after = travellers.journeys(today), travellers.journeys(own)
        served = served_by(before)
        return {
            "timetable_minutes": (before.clock_minutes, after.clock_minutes),
            "timetable_generalised_minutes": (before.generalised_minutes, after.generalised_minutes),
            SERVED: (before.generalised_minutes * served, after.generalised_minutes * served),
        }

    return with_ranges(plan, by_timetable)
