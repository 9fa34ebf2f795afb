"""Find how long today's buses rest, so that new lines are not asked to rest longer."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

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
    table, before = problem.timetable, problem.assumptions
    rests, running = rests_of(table, problem.day), table.arrivals - table.departures
    seen = np.array([route.redesignable for route in table.routes])[table.trips.route] & np.isfinite(rests)
    if seen.sum() < _FEWEST_TURNS:
        return problem
    found = {
        "layover_share": np.floor(100 * np.median(rests[seen] / running[seen].clip(min=1)) + 1e-6) / 100,
        "min_layover_minutes": np.floor(np.quantile(rests[seen], 0.25) + 1e-6),
    }
    lower: dict[str, Any] = {
        key: float(found[key]) for key in found.keys() - set(given) if found[key] < getattr(before, key)
    }
    if not lower:
        return problem
    after = replace(before, **lower)
    note = (
        f"Today's buses rest less than is usual, so layover is {after.layover_share:.0%} of running time and "
        f"at least {after.min_layover_minutes:g} min. "
        "Set layover_share and min_layover_minutes to change it."
    )
    scale = (1 + after.layover_share) / (1 + before.layover_share)
    return replace(
        problem,
        assumptions=after,
        today=tuple(replace(line, buses=line.buses and line.buses * scale) for line in problem.today),
        provenance=replace(problem.provenance, notes=(*problem.provenance.notes, note)),
    )


def rests_of(table: Timetable, day: int) -> Floats:
    """The minutes after each trip of a day until its bus leaves again; NaN where that is not shown."""
    leave, arrive, starts = table.departures, table.arrivals, table.starts
    rests, (before, after) = np.full(len(leave), np.nan), table.successive_trips(day)
    rests[before] = (leave[after] - arrive[before]).clip(min=0)
    first, last = table.calls.platform[starts[:-1]], table.calls.platform[starts[1:] - 1]
    unblocked = np.flatnonzero(table.trips.days[:, day] & ~np.isin(np.arange(len(leave)), [before, after]))
    route, xy = table.trips.route[unblocked], table.platforms.xy
    for own_route, place in set(zip(route.tolist(), last[unblocked].tolist(), strict=True)):
        own = unblocked[route == own_route]
        times = np.sort(leave[own[np.hypot(*(xy[first[own]] - xy[place]).T) <= _NEAR_METRES]])
        ending = own[last[own] == place]
        following = np.searchsorted(times, arrive[ending])
        times = np.append(times, [np.inf, np.nan])
        plain = (times[following + 1] >= times[following] + _PLAIN_GAP_MINUTES) & (following < len(times) - 2)
        rests[ending[plain]] = (times[following] - arrive[ending])[plain]
    return rests
