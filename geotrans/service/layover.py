"""Find how long today's buses rest, so that new lines are not asked to rest longer."""

from collections.abc import Collection
from dataclasses import replace

import numpy as np

from geotrans.model import Floats, Problem, Timetable

_NEAR_METRES = 200.0  # platforms so near are one terminus
_PLAIN_GAP_MINUTES = 20.0  # where trips leave no oftener, the next is surely run by the bus that just came
_FEWEST_TURNS = 10


def with_todays_layover(problem: Problem, given: Collection[str]) -> Problem:
    """The problem with its layover lowered to today's, except for the assumptions that are `given`.

    Some operators put their recovery time into the running times. Those times are fitted with it, so a
    layover on top would count it twice.
    """
    if problem.timetable is None:
        return problem
    day, before = problem.timetable.on(problem.day), problem.assumptions
    rests, running = _rests(day, problem.day), day.arrivals - day.departures
    seen = np.array([route.redesignable for route in day.routes])[day.trips.route] & np.isfinite(rests)
    if seen.sum() < _FEWEST_TURNS:
        return problem
    found = {
        "layover_share": np.floor(100 * np.median(rests[seen] / running[seen].clip(min=1)) + 1e-6) / 100,
        "min_layover_minutes": np.floor(np.quantile(rests[seen], 0.25) + 1e-6),
    }
    lower = {key: float(found[key]) for key in found.keys() - set(given) if found[key] < getattr(before, key)}
    if not lower:
        return problem
    after = replace(before, **lower)
    note = (
        f"Today's buses rest less than is usual, so layover is {after.layover_share:.0%} of running time and "
        f"at least {after.min_layover_minutes:g} minutes. "
        "Set layover_share and min_layover_minutes to change it."
    )
    scale = (1 + after.layover_share) / (1 + before.layover_share)
    return replace(
        problem,
        assumptions=after,
        today=tuple(replace(line, buses=line.buses and line.buses * scale) for line in problem.today),
        provenance=replace(problem.provenance, notes=(*problem.provenance.notes, note)),
    )


def _rests(day: Timetable, weekday: int) -> Floats:
    """The minutes after each trip until its bus leaves again; NaN where the timetable does not show it."""
    leave, arrive, starts = day.departures, day.arrivals, day.starts
    rests, (before, after) = np.full(len(leave), np.nan), day.successive_trips(weekday)
    rests[before] = (leave[after] - arrive[before]).clip(min=0)
    first, last = day.calls.platform[starts[:-1]], day.calls.platform[starts[1:] - 1]
    unblocked, xy = np.array([not block for block in day.trips.blocks], bool), day.platforms.xy
    for route, place in set(zip(day.trips.route[unblocked].tolist(), last[unblocked].tolist(), strict=True)):
        own = unblocked & (day.trips.route == route)
        times = np.sort(leave[own & (np.hypot(*(xy[first] - xy[place]).T) <= _NEAR_METRES)])
        ending = np.flatnonzero(own & (last == place))
        after = np.searchsorted(times, arrive[ending])
        times = np.append(times, [np.nan, np.nan])
        plain = times[after + 1] - times[after] >= _PLAIN_GAP_MINUTES
        rests[ending[plain]] = (times[after] - arrive[ending])[plain]
    return rests
