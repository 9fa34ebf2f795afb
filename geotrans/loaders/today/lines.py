"""Pair the patterns of each route into lines that go out and back."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from geotrans.city.streets.geometry import norms
from geotrans.loaders.today.period import ClippedPattern
from geotrans.model import Floats, Line, Pattern, Platforms, Ragged

_SAME_POLE_METRES = 5.0
_SAME_END_METRES = 600.0
_NO_TRIPS = 1e-6  # an hour


def scheduled_pattern(part: ClippedPattern, platforms: Platforms) -> Pattern:
    """The pattern of a train, tram or ferry, at its timetabled times."""
    xy = platforms.xy[part.calls]
    return Pattern(
        stops=platforms.stop[part.calls],
        minutes=np.diff(part.clock),
        metres=norms(np.diff(xy, axis=0)),
        platforms=part.calls,
        shapes=Ragged.of_points(list(np.stack([xy[:-1], xy[1:]], axis=1))),
    )


def join_directions(
    parts: Sequence[ClippedPattern],
    patterns: Sequence[Pattern],
    platforms: Platforms,
    layover_share: float,
    period: tuple[int, int],
) -> tuple[Line, ...]:
    """Lines of the patterns that go out and back equally often. Any other pattern is a line by itself."""
    by_route = defaultdict(list)
    for row, part in enumerate(parts):
        by_route[part.route.id].append(row)
    lines = []
    for rows in by_route.values():
        route = parts[rows[0]].route
        for pair, trips_per_hour in _pair_up(rows, parts, platforms, one_trip=60 / (period[1] - period[0])):
            headway = 60 / trips_per_hour
            line = Line(
                tuple(patterns[row] for row in pair), route.name, headway, mode=route.mode, route=route.id
            )
            lines.append(replace(line, buses=line.cycle_minutes(layover_share) / headway or None))
    return tuple(lines)


def _pair_up(
    rows: list[int], parts: Sequence[ClippedPattern], platforms: Platforms, one_trip: float
) -> Iterator[tuple[list[int], float]]:
    """One route's patterns in ones and twos, with their trips an hour.

    The edges of the period can give one direction a trip more than the other, and the two are averaged.
    But where a variant runs the missing trip, the odd one of the other direction waits for a line of its own.
    """
    rows = sorted(rows, key=lambda row: (parts[row].direction == 1, -parts[row].trips_per_hour))
    waiting = {row: parts[row].trips_per_hour for row in rows}
    ends = {row: platforms.xy[parts[row].calls[[0, -1]]] for row in rows}
    hops = {row: set(pairwise(platforms.stop[parts[row].calls].tolist())) for row in rows}
    while waiting:
        rate = waiting.pop(out := next(iter(waiting)))
        returns = [
            (abs(other_rate - rate), gap, row)
            for row, other_rate in waiting.items()
            if (gap := _return_gap(ends[out], ends[row])) < _SAME_END_METRES
        ]
        if not returns or min(returns)[0] > 1.001 * one_trip:
            yield [out], rate
            continue
        odd, _, back = min(returns)
        back_rate = waiting.pop(back)
        rarer, busier = (out, back) if rate < back_rate else (back, out)
        if odd > _NO_TRIPS and any(2 * len(hops[row] & hops[rarer]) > len(hops[row]) for row in waiting):
            waiting[busier] = odd
            yield [out, back], min(rate, back_rate)
        else:
            yield [out, back], (rate + back_rate) / 2


def _return_gap(out: Floats, back: Floats) -> float:
    """How far the ends of one pattern are from being those of another, reversed. A loop has no return."""
    gap = float(norms(out - back[::-1]).max())
    is_loop = norms(out[0] - out[1]) < _SAME_POLE_METRES
    return np.inf if is_loop or gap > norms(out - back).max() else gap
