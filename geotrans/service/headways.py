"""Share one period's bus-hours and buses among the new lines.

The design period's headways say what a minute's wait is worth on each line. Another period starts from
them, scaled to its hours, and lengthens those that lose least until it is within its means.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from geotrans.model import Floats
from geotrans.service.rotations import buses_for

HOURLY = 60.0  # a line runs less often than this, or than in the design period, only as a last resort
_RAREST = 120.0
_FAR_OVER = 1.25  # times its hours: such a period is plainly one in which today's service is sparse too


class Claim(NamedTuple):
    """What a rotation asks of a period."""

    design_headway: float
    effort: float  # the bus-hours that it would drive at a headway of one minute
    cycle_minutes: float
    minutes: float  # for which it runs
    fixed: float | None = None  # a headway that is not open to choice; inf for no service


class Means(NamedTuple):
    hours: float
    buses: float
    level: float  # its service against the design period's, if the means allow
    sparing: bool  # whether an hourly service may be cut at all
    pressed: bool = False  # whether the whole day is over its hours


@dataclass(frozen=True, eq=False)
class Shares:
    """A headway for each claim; inf where it has no service."""

    claims: Sequence[Claim]
    headways: list[float]

    @property
    def hours(self) -> float:
        return sum(claim.effort / h for claim, h in zip(self.claims, self.headways, strict=True))

    @property
    def buses(self) -> int:
        return sum(
            buses_for(claim.cycle_minutes, h) for claim, h in zip(self.claims, self.headways, strict=True)
        )


def share_out(claims: Sequence[Claim], means: Means, ladder: Floats) -> Shares:
    """Headways from the ladder. Hours give way to an hourly service where it overruns them only a little."""
    rungs = [_rungs(claim, means, ladder) for claim in claims]
    steps = sorted(
        (_is_last_resort(claim, longer), longer * shorter / claim.design_headway**2, k, shorter, longer)
        for k, (claim, own) in enumerate(zip(claims, rungs, strict=True))
        for shorter, longer in pairwise(own)
    )
    shares = Shares(claims, [own[0] for own in rungs])
    hours, buses, taken = shares.hours - means.hours, shares.buses - means.buses, []

    def saving(k: int, shorter: float, longer: float) -> tuple[float, int]:
        cycle = claims[k].cycle_minutes
        return claims[k].effort * (1 / shorter - 1 / longer), buses_for(cycle, shorter) - buses_for(
            cycle, longer
        )

    for last_resort, _, k, _, longer in steps:
        saved_hours, saved_buses = saving(k, shares.headways[k], longer)
        for_hours = hours > 0 and saved_hours > 0
        if last_resort:
            far_over = means.pressed or hours + means.hours > _FAR_OVER * means.hours
            for_hours = far_over and hours > saved_hours / 2 > 0 and claims[k].minutes > longer
        if for_hours or (buses > 0 and saved_buses > 0):
            taken.append((k, shares.headways[k], longer))
            shares.headways[k], hours, buses = longer, hours - saved_hours, buses - saved_buses
    for k, shorter, longer in reversed(taken):  # a large step may have made earlier ones needless
        saved_hours, saved_buses = saving(k, shorter, longer)
        if shares.headways[k] == longer and hours + saved_hours <= 0 and buses + saved_buses <= 0:
            shares.headways[k], hours, buses = shorter, hours + saved_hours, buses + saved_buses
    return shares


def _rungs(claim: Claim, means: Means, ladder: Floats) -> list[float]:
    """From the headway nearest to the level's, to the last resort."""
    if claim.fixed is not None:
        return [claim.fixed]
    design, usual = claim.design_headway, max(HOURLY, claim.design_headway)
    headways = np.unique([*ladder[ladder <= usual], design, usual])
    wanted = design / max(means.level, 1e-9)
    last_resorts = [headway for headway in (_RAREST, math.inf) if headway > usual and means.sparing]
    return [*headways[np.abs(np.log(headways / wanted)).argmin() :].tolist(), *last_resorts]


def _is_last_resort(claim: Claim, headway: float) -> bool:
    return headway > max(HOURLY, claim.design_headway)
