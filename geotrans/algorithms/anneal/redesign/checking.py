"""Check a candidate as its plan will be judged: on its real timetable, by the router, on the finest zones."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from geotrans.algorithms.anneal.redesign import limits as figure
from geotrans.algorithms.anneal.redesign.baseline import Baseline
from geotrans.algorithms.anneal.redesign.catchments import SAME_STOP_METRES
from geotrans.algorithms.anneal.redesign.hop_graph import HopGraph
from geotrans.algorithms.anneal.redesign.naming import plan_lines
from geotrans.algorithms.anneal.redesign.scoring import Scored
from geotrans.algorithms.anneal.redesign.timed_lines import TimedLine
from geotrans.appraisal import residents_losing_stop
from geotrans.appraisal.coverage import PeriodService
from geotrans.core.assignment.assign import assign
from geotrans.memory import return_free_memory
from geotrans.model import Floats, Line, Rules, Timetable

_FEW_ZONES = 300  # with fewer, a timetable can happen to suit the router's five-minute steps
_TIGHT_FLEET = 0.9  # where the design period takes this share of it, the hours around may overrun it
_NEAR_LIMIT = 0.5  # the share of the limit on losers from which they are counted a second way
_WORTH_A_CHANGE = 0.2  # percent: a smaller gain leaves today's network as it is


class Checked(NamedTuple):
    lines: tuple[Line, ...]
    cost: float  # the generalised cost of the trips, in percent of that on today's timetable
    figures: Floats


def as_today(baseline: Baseline, lines: tuple[Line, ...], scored: Scored) -> Checked:
    """Today's own network needs no check."""
    today, figures = baseline.timetabler.today, scored.figures.copy()
    figures[figure.BUSES], figures[figure.HOURS] = today.peak_vehicles, today.bus_hours
    figures[[figure.LOSING_STOP, figure.NEW_STOPS, figure.RIDER_LOSS, figure.LOSING_TIME]] = 0
    return Checked(lines, 100 - _WORTH_A_CHANGE, figures)


def check(
    baseline: Baseline, rules: Rules, lines: tuple[Line, ...], scored: Scored, *, routes: bool
) -> Checked:
    """The search's figures stand where they are exact, and for riders unless it `routes`."""
    problem, hubs, figures = baseline.problem, baseline.hubs, scored.figures.copy()
    timetabler, fleet = baseline.timetabler.under(rules), rules.fleet or 0
    draft = timetabler.draft(lines)
    figures[figure.BUSES], figures[figure.HOURS] = draft.peak_vehicles, draft.bus_hours
    if not routes:
        return Checked(lines, scored.cost, figures)
    if _TIGHT_FLEET * fleet <= draft.peak_vehicles <= fleet < (peak := timetabler.week(draft).peak_vehicles):
        figures[figure.BUSES] = peak
    buses = PeriodService.of(problem, draft.timetable).buses()
    departures = hubs.departures_of(buses).sum(axis=1)
    figures[figure.NEW_STOPS] = _calls_at_new_stops(baseline, buses)
    # A feeder's departures do not take riders on from a gateway, and the search leaves them out.
    cut = figure.hub_cut(100 * departures / hubs.departures, rules)
    figures[figure.HUB_CUT] = max(cut, figures[figure.HUB_CUT])
    figures[figure.LOSING_STOP] = residents_losing_stop(problem, draft.timetable)
    travellers = baseline.travellers
    return_free_memory()
    journeys = travellers.journeys(draft.timetable, workers=1)
    if not problem.today:
        return Checked(lines, 100 * travellers.mean(journeys.generalised_minutes) / baseline.minutes, figures)
    gains = travellers.gains(baseline.travellers_today, journeys)
    figures[figure.LOSING_TIME] = gains.losing_5_minutes
    if gains.losing_5_minutes > _NEAR_LIMIT * (figure.limit_of(rules, "max_losing_time") or np.inf):
        figures[figure.LOSING_TIME] = max(
            gains.losing_5_minutes, _losers_off_the_map(baseline, draft.timetable)
        )
    if baseline.reference.served.any():
        figures[figure.RIDER_LOSS] = scored.design.rider_margin - gains.generalised_served
    cost = 100 - gains.generalised
    if len(problem.demand.zones) < _FEW_ZONES and problem.timetable:
        after, before = map(baseline.minutes_at_any_moment, (draft.timetable, problem.timetable))
        cost = max(cost, 100 * after / before)
    return Checked(lines, cost, figures)


def _losers_off_the_map(baseline: Baseline, timetable: Timetable) -> float:
    """Maps lack footpaths, and who loses depends on the walks. The limit must hold either way."""
    travellers = baseline.travellers_off_the_map
    if travellers.today is None:
        return 0.0
    return travellers.gains(travellers.today, travellers.journeys(timetable, workers=1)).losing_5_minutes


def _calls_at_new_stops(baseline: Baseline, buses: PeriodService) -> float:
    """In percent of the calls that today's timetable does not make at the same time."""
    if not (baseline.problem.today and baseline.problem.timetable):
        return 0.0
    today = PeriodService.of(baseline.problem, baseline.problem.timetable).buses()

    def calls(service: PeriodService) -> Floats:
        xy = service.timetable.platforms.xy[service.hops.tail]
        return np.column_stack([xy, 10 * service.hops.departure])

    old, new = calls(today), calls(buses)
    changed = new[KDTree(old).query(new, distance_upper_bound=1)[0] > 1, :2]
    return (
        100 * float(np.mean(KDTree(old[:, :2]).query(changed)[0] > SAME_STOP_METRES)) if len(changed) else 0.0
    )


def peak_loads(baseline: Baseline, lines: Sequence[TimedLine], graph: HopGraph) -> list[float]:
    """The riders an hour on each line's fullest hop, by optimal strategies."""
    owned = [plan_lines(graph, [line], ()) for line in lines]
    peaks = iter(
        assign(baseline.problem, [line for own in owned for line in own], workers=1).peak_loads.tolist()
    )
    return [max(next(peaks) for _ in own) for own in owned]
