"""Follow sequences of points along the streets, where each point could be served from several spots."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from geotrans.city.streets.geometry import Indices, Spots, dots, ranks
from geotrans.city.streets.router import Router
from geotrans.model import Floats

_MINUTES_PER_MISFIT_METRE = 0.015
_WRONG_WAY_METRES, _RIGHT_WAY_METRES = 150.0, 20.0
_LONGEST_DETOUR = (2.5, 500.0)  # a multiple of the straight line, plus metres


def choose_spots_in_order(
    router: Router,
    point: Indices,
    spots: Spots,
    misfit_metres: Floats,
    sequences: Sequence[Indices],
    *,
    headings: Sequence[Floats] = (),
) -> list[Indices]:
    """For each sequence of points, the candidates that make the best journey through them (Viterbi's method).

    Candidate k serves `point[k]`, which must be sorted and hold every point of the sequences. A hop with no
    sensible path has a fixed cost, so a gap in the streets spoils nothing else. `headings` may give, for
    each sequence, the way that it is known to pass each point.
    """
    counts = np.bincount(point)
    firsts = np.cumsum(counts) - counts
    hops = sorted({hop for sequence in sequences for hop in pairwise(sequence.tolist())})
    tails, heads = np.array(hops, int).reshape(-1, 2).T
    sizes = counts[tails] * counts[heads]
    hop = np.repeat(np.arange(len(hops)), sizes)
    tail, head = np.divmod(ranks(sizes), counts[heads][hop])
    start, end = spots.take(firsts[tails][hop] + tail), spots.take(firsts[heads][hop] + head)
    on_streets = (start.arc >= 0) & (end.arc >= 0)
    straight = np.bincount(hop, on_streets * router.straight_metres(start, end), len(hops)) / sizes
    limits = ((_LONGEST_DETOUR[0] * straight + _LONGEST_DETOUR[1]) * router.usual_minutes_per_metre)[hop]
    costs = np.minimum(router.costs(start, end, limits), limits)
    tables = {
        (one, other): table.reshape(counts[one], counts[other])
        for (one, other), table in zip(hops, np.split(costs, np.cumsum(sizes)), strict=False)
    }
    facing, chosen = router.city.heading(spots), []
    for number, sequence in enumerate(sequences):
        rows = np.repeat(firsts[sequence], counts[sequence]) + ranks(counts[sequence])
        metres = misfit_metres[rows]
        if headings:
            agreement = dots(facing[rows], np.repeat(headings[number], counts[sequence], axis=0))
            metres = (
                metres + _WRONG_WAY_METRES * np.maximum(-agreement, 0) ** 2 - _RIGHT_WAY_METRES * agreement
            )
        misfits = np.split(metres * _MINUTES_PER_MISFIT_METRE, np.cumsum(counts[sequence]))
        chosen.append(firsts[sequence] + _viterbi(sequence.tolist(), tables, misfits))
    return chosen


def _viterbi(points: list[int], tables: dict[tuple[int, int], Floats], misfits: list[Floats]) -> list[int]:
    best, came_from = misfits[0], []
    for hop, misfit in zip(pairwise(points), misfits[1:], strict=False):
        totals = best[:, None] + tables[hop]
        came_from.append(totals.argmin(axis=0))
        best = totals.min(axis=0) + misfit
    choices = [int(best.argmin())]
    for previous in reversed(came_from):
        choices.append(int(previous[choices[-1]]))
    return choices[::-1]
