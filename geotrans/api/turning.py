"""Draw and time the turn at each new end of a plan's lines."""

import math
from collections.abc import Iterator
from dataclasses import replace

from geotrans.city.running_times.times import RunningTimes
from geotrans.model import Plan
from geotrans.model.turns import LineTurn
from geotrans.wording import Caution, counted

_MOST_NAMED = 6


def with_turns(plan: Plan) -> Plan:
    """The plan with its turns, and a warning of those that the streets do not show."""
    turns, notes = tuple(_turns(plan)), plan.notes
    label = plan.problem.network.stops.label
    if places := list(dict.fromkeys(label(turn.stop) for turn in turns if not turn.mapped)):
        names = "; ".join(places[:_MOST_NAMED]) + ("; ..." if len(places) > _MOST_NAMED else "")
        where = counted(len(places), "stop")
        notes += (
            Caution(f"Lines end at {where} where the streets show no way to turn. Check for room: {names}."),
        )
    return replace(plan, turns=turns, notes=notes)


def _turns(plan: Plan) -> Iterator[LineTurn]:
    network, times = plan.problem.network, RunningTimes(plan.problem)
    if network.streets is None:
        return
    for position, line in enumerate(plan.lines):
        ways = [pattern.platforms for pattern in line.patterns if pattern.platforms is not None]
        for pattern, out, back in zip(line.patterns, ways, ways[::-1], strict=False):
            arrival, departure = int(out[-1]), int(back[0])
            if len(ways) == 2 and network.turn_between(arrival, departure) > 0:
                turn = times.turn(arrival, departure)
                minutes = turn.minutes if math.isfinite(turn.minutes) else None
                yield LineTurn(
                    position, int(pattern.stops[-1]), minutes, turn.metres, turn.shape, turn.mapped
                )
