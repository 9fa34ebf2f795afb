"""Scores a plan's timetable and today's by the same router."""

from dataclasses import replace

from geotrans.appraisal.travellers import Travellers
from geotrans.core.routing.router import Journeys
from geotrans.model import Evaluation, Plan


def appraise(plan: Plan) -> Plan:
    """The plan with the figures of its timetable and of today's. One with no timetable is left as it is."""
    if plan.timetable is None or not plan.problem.is_city:
        return plan
    travellers = Travellers.of(plan.problem)
    before, after = travellers.today, travellers.journeys(plan.timetable)
    today = _with_costs(plan.today, travellers, before) if plan.today and before else plan.today
    return replace(plan, evaluation=_with_costs(plan.evaluation, travellers, after), today=today)


def _with_costs(evaluation: Evaluation, travellers: Travellers, journeys: Journeys) -> Evaluation:
    metrics = replace(
        evaluation.metrics,
        timetable_minutes=travellers.mean(journeys.clock_minutes),
        timetable_generalised_minutes=travellers.mean(journeys.generalised_minutes),
    )
    return replace(evaluation, metrics=metrics)
