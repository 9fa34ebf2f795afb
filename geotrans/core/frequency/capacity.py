"""Find the fleet that carries every rider without overloading a line."""

from collections.abc import Sequence

from geotrans.core.frequency.allotment import Allotments, Buses
from geotrans.model import Line, Problem, limits

_MOST_ROUNDS = 6


def fleet_needed(problem: Problem, lines: Sequence[Line]) -> int | None:
    """A fleet with which `allot_buses` overloads none of these lines; None where no fleet would do."""
    kept = [index for index, line in enumerate(lines) if line.name in problem.rules.keep]
    allotments = Allotments.of(problem, lines, kept)
    buses = carrying_allotment(allotments)
    return None if buses is None else sum(buses) + allotments.held_buses


def carrying_allotment(allotments: Allotments) -> Buses | None:
    """A small allotment under which every line has room.

    It depends neither on the fleet nor on the buses that the lines have. So `allot_buses`, given the fleet
    that this one adds up to, finds it again.
    """
    best = _grow(allotments, allotments.lowest)
    for _ in range(min(_MOST_ROUNDS, allotments.affordable_trials // 10)):
        # Riders have moved since the first buses were added, and may have left some lines room to spare.
        leaner = best and _grow(allotments, _carrying(allotments, best))
        if not (best and leaner and sum(leaner) < sum(best)):
            break
        best = leaner
    return best


def _grow(allotments: Allotments, buses: Buses) -> Buses | None:
    """Add buses until no line is overloaded. More buses draw more riders, so that takes several rounds."""
    while allotments.trial(buses).crowding:
        more = tuple(map(max, buses, _carrying(allotments, buses)))
        if more == buses:  # the overloaded lines can take no more, but others may draw their riders away
            rungs = zip(allotments.ladders, buses, strict=True)
            more = tuple(ladder.above(ladder.rung(count * 3 // 2)) for ladder, count in rungs)
        if more == buses or sum(more) + allotments.held_buses > limits.BUSES:
            return None
        buses = more
    return buses


def _carrying(allotments: Allotments, buses: Buses) -> Buses:
    """The buses that would carry the loads found under this allotment."""
    peaks = allotments.trial(buses).peak_loads
    return tuple(ladder.carrying(peak) for ladder, peak in zip(allotments.ladders, peaks, strict=True))
