"""Move buses between lines whose routes are settled, where some of them may be today's.

Today's lines need not take a whole bus each, as a rare branch shares its route's. One keeps its trips until
a step on the ladder of headways is worth more than the buses and hours that it takes from other lines.
"""

import math
from collections.abc import Collection, Sequence
from dataclasses import replace

import numpy as np

from geotrans.core.frequency.ladder import allowed_headways
from geotrans.core.rules.rule import SLACK
from geotrans.model import Line
from geotrans.service.fitting import cheapest, fit
from geotrans.service.headways import HOURLY
from geotrans.service.steps import Step, Steps
from geotrans.service.timetabler import Timetabler

_MOST_TRIALS = 14
_WORTHWHILE = 1.2  # the forecast gain of an exchange, against its loss


def retime(timetabler: Timetabler, lines: Sequence[Line], held: Collection[int] = ()) -> tuple[Line, ...]:
    """The lines with headways that fit the rules and cost riders less. Those that are `held` keep theirs."""
    free = [position for position in range(len(lines)) if position not in held]
    best = Steps(fit(timetabler, _within_rules(timetabler, lines, free), free, timed=False), free)
    most, refused = len(lines), set[tuple[tuple[int, ...], float]]()
    for _ in range(_MOST_TRIALS if best.draft.fits else 0):
        exchanges = _exchanges(best, refused)[:most]
        if not exchanges:
            break
        proposed = best.taken(step for exchange in exchanges for step in exchange)
        trial = Steps(fit(timetabler, proposed, timed=False), free)
        if trial.draft.fits and trial.rank < best.rank:
            best = trial
        elif len(exchanges) > 1:
            most = len(exchanges) // 2
        else:
            refused.add(exchanges[0][0][:2])
    return best.draft.lines


def _within_rules(timetabler: Timetabler, lines: Sequence[Line], free: Collection[int]) -> list[Line]:
    """The lines, those whose headways the rules forbid at the nearest that they allow."""
    problem, rules, lines = timetabler.today.problem, timetabler.rules, list(lines)
    ladder = allowed_headways(replace(problem, rules=rules))
    for k in free if len(ladder) else ():
        headway = lines[k].headway_minutes or math.inf
        nearest = float(ladder[np.abs(ladder - headway).argmin()])
        within = (rules.min_headway or 0) - SLACK <= headway <= (rules.max_headway or math.inf) + SLACK
        if not within or (rules.clock_face and abs(nearest - headway) > SLACK):
            buses = problem.cycle_minutes(lines[k]) / nearest
            lines[k] = replace(lines[k], headway_minutes=nearest, buses=buses, departures=())
    return lines


def _exchanges(steps: Steps, refused: Collection[object]) -> list[list[Step]]:
    """Each is a shorter headway, and then the longer ones that pay for it. No line is in two."""
    draft, rules = steps.draft, steps.draft.changes.rules
    hours = (rules.bus_hours or math.inf) - draft.bus_hours
    buses = (rules.fleet or math.inf) - draft.peak_vehicles
    ups = [step for step in steps.shorter() if _is_regular(steps, step) and step[:2] not in refused]
    longer = (
        step
        for step in steps.longer()
        if step.crowding <= 0 and step.headway <= (rules.max_headway or HOURLY)
    )
    downs = {step.lines: step for step in longer if _is_regular(steps, step)}
    exchanges, spent = [], set[tuple[int, ...]]()
    for up in sorted(ups, key=lambda step: (step.crowding, step.minutes / max(step.hours, step.buses, 1e-3))):
        others = (step for lines, step in downs.items() if lines not in spent and lines != up.lines)
        exchange = [up, *cheapest(others, up.hours - hours, up.buses - buses)]
        more_hours, more_buses = sum(step.hours for step in exchange), sum(step.buses for step in exchange)
        gains = up.crowding < 0 or -up.minutes > _WORTHWHILE * sum(step.minutes for step in exchange[1:])
        if up.lines not in spent and gains and more_hours <= hours and more_buses <= buses + 0.5:
            exchanges.append(exchange)
            spent.update(step.lines for step in exchange)
            hours, buses = hours - more_hours, buses - more_buses
    return exchanges


def _is_regular(steps: Steps, step: Step) -> bool:
    """A special trip of today's, or a pattern that lives on other trips' buses, is left as it is."""
    first = step.lines[0]
    special = step.open_ended or (steps.draft.lines[first].headway_minutes or math.inf) > HOURLY
    return not (special and first in steps.draft.changes.unchanged)
