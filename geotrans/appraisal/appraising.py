"""Scores a plan's timetable and today's by the same router, and sets them side by side."""

from dataclasses import replace

import numpy as np

from geotrans.appraisal.access import access_of
from geotrans.appraisal.coverage import share_losing_stop
from geotrans.appraisal.findings import findings
from geotrans.appraisal.groups import group_outcomes, outcome_of
from geotrans.appraisal.routes import route_changes
from geotrans.appraisal.sites import match_sites
from geotrans.appraisal.stops import stop_changes, street_changes, street_service
from geotrans.appraisal.travellers import Travellers, much_longer, served_by
from geotrans.appraisal.winners import places_slowed, spread, zone_changes, zone_names
from geotrans.core.routing.router import Journeys
from geotrans.core.rules.coverage import resident_shares
from geotrans.model import Evaluation, Plan
from geotrans.model.appraisal import Appraisal
from geotrans.model.changes import Changes


def appraise(plan: Plan) -> Plan:
    """The plan with its appraisal, the warnings of that, and the timetable's figures for it and for today.

    A plan with no timetable is left as it is.
    """
    problem = plan.problem
    if plan.timetable is None or not problem.is_city:
        return plan
    travellers = Travellers.of(problem)
    before, today = travellers.today, plan.today
    unchanged = before is not None and plan.timetable is problem.timetable
    after = before if before and unchanged else travellers.journeys(plan.timetable)
    appraisal = Appraisal(zone_names=zone_names(problem), plan=access_of(travellers, plan.timetable, after))
    if before:
        appraisal = _against_today(plan, appraisal, travellers, after)
        today = today and _with_costs(today, travellers, before)
    everyone = outcome_of(problem, appraisal, np.ones(len(problem.demand.zones)))
    appraisal = replace(appraisal, everyone=everyone, groups=group_outcomes(problem, appraisal))
    return replace(
        plan,
        evaluation=_with_costs(plan.evaluation, travellers, after),
        today=today,
        appraisal=appraisal,
        warnings=(*findings(plan, appraisal), *plan.warnings),
    )


def _with_costs(evaluation: Evaluation, travellers: Travellers, journeys: Journeys) -> Evaluation:
    metrics = replace(
        evaluation.metrics,
        timetable_minutes=travellers.mean(journeys.clock_minutes),
        timetable_generalised_minutes=travellers.mean(journeys.generalised_minutes),
    )
    return replace(evaluation, metrics=metrics)


def _against_today(plan: Plan, appraisal: Appraisal, travellers: Travellers, after: Journeys) -> Appraisal:
    problem, streets, before = plan.problem, plan.problem.network.streets, travellers.today
    assert before and problem.timetable and plan.timetable
    zones, names = zone_changes(travellers, plan.timetable, before, after), appraisal.zone_names
    sites, gains = match_sites(problem, problem.timetable, plan.timetable), travellers.gains(before, after)
    fixed = problem.fixed_lines
    service = street_service(streets, problem.today + fixed, plan.lines + fixed) if streets else None
    changes = Changes(
        gain=gains.clock,
        generalised_gain=gains.generalised,
        served_generalised_gain=gains.generalised_served,
        trips_losing_5_minutes=gains.losing_5_minutes,
        trips_gaining_5_minutes=travellers.percent(much_longer(after, before), served_by(before)),
        residents_losing_stop=share_losing_stop(problem, zones.had_stop, zones.has_stop),
        residents_gaining_stop=float(resident_shares(problem) @ (zones.has_stop & ~zones.had_stop)),
        spread=spread(travellers, before, after),
        places_losing=places_slowed(travellers, before, after, names, zones.loses_stop),
        places_gaining=places_slowed(travellers, after, before, names, zones.loses_stop),
        routes=route_changes(sites),
        stops=stop_changes(sites),
        streets=street_changes(streets, service) if streets and service else (),
    )
    today = access_of(travellers, problem.timetable, before)
    return replace(appraisal, today=today, changes=changes, zones=zones, streets=service)
