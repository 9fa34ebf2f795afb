"""Choose which new lines run in a period whose hours cannot give them all an hourly bus."""

from collections.abc import Sequence
from typing import NamedTuple

_NEEDED_PLATFORMS, _NEEDED_SHARE = 6, 0.3  # a line runs whatever it costs if so many would else go unserved


class Candidate(NamedTuple):
    hours: float  # that it would drive at its longest usual headway
    platforms: frozenset[int]  # those of its platforms that only replaced trips serve in the period


def affordable(candidates: Sequence[Candidate], hours: float) -> list[bool]:
    """First the lines that keep today's platforms served most cheaply, and then others that fit."""
    if sum(each.hours for each in candidates) <= hours:
        return [True] * len(candidates)
    chosen, covered = [False] * len(candidates), set[int]()
    order = sorted(
        range(len(candidates)), key=lambda k: -len(candidates[k].platforms) / (candidates[k].hours or 1)
    )
    for k in order:
        own = candidates[k].platforms
        if own and len(own - covered) >= min(_NEEDED_PLATFORMS, _NEEDED_SHARE * len(own)):
            chosen[k], hours = True, hours - candidates[k].hours
            covered |= own
    for k in sorted(order, key=lambda k: candidates[k].platforms <= covered):
        if not chosen[k] and (hours >= candidates[k].hours / 2):
            chosen[k], hours = True, hours - candidates[k].hours
    return chosen
