"""Choose the minute at which each pattern leaves, for the least waiting within the fleet.

One rotation at a time takes its best start and its best sharing of spare minutes, given the others. That is
exact, by dynamic programming. It starts from a pulse, from nothing and from half of the best so far, and goes
on until no rotation moves.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from geotrans.model import Floats, Ints
from geotrans.service.rotations import Fleetwork, Rotation

CLOCK = -1  # stands for a trip whose time is not ours to choose, as a direction that leaves at 0
_SAFE_MINUTES = 2.0  # a connection with less to spare is sometimes missed
_MISSED_SHARE = 0.2  # of those with none to spare
_MOST_SWEEPS = 6
_TIGHT_MINUTES = 5.0  # to spare in a round: with less, a bus cannot wait for those that come with it
_WORTH_BUSES = 0.2  # the share of all transfer waiting that spare buses must save


class Meetings(NamedTuple):
    """Pairs of directions whose times matter to each other. A pair's lag repeats every `modulus` minutes."""

    first: Ints
    second: Ints
    first_minutes: Floats  # from its departure until the riders are ready, or until it passes
    second_minutes: Floats
    modulus: Floats
    changing: Floats  # riders who wait out the lag
    spacing: Floats  # riders who take either, and want even gaps; negative to draw the two together

    def take(self, rows: np.ndarray) -> "Meetings":
        return Meetings._make(column[rows] for column in self)

    def pulsed(self, minute: float) -> "Meetings":
        """The same riders, if they all changed between new lines at one minute."""
        both_new = (self.first != CLOCK) & (self.second != CLOCK)
        own = self.take(both_new & (self.changing > 0))
        clock, pulse = np.full_like(own.first, CLOCK), np.full(len(own.first), minute)
        arriving, leaving = (
            own._replace(second=clock, second_minutes=pulse),
            own._replace(first=clock, first_minutes=pulse),
        )
        columns: Iterable[Any] = zip(self.take(~both_new), arriving, leaving, strict=True)
        return Meetings._make(map(np.concatenate, columns))

    def minutes(self, difference: Floats) -> Floats:
        """The waiting that each causes, given the second's departure less the first's along the last axis."""
        lag = (difference + (self.second_minutes - self.first_minutes) + 1e-6) % self.modulus
        risk = _MISSED_SHARE * np.maximum(0.0, 1 - lag / _SAFE_MINUTES)
        uneven = (lag - self.modulus / 2) ** 2 / self.modulus
        return self.changing * (lag + risk * self.modulus) + self.spacing * uneven


@dataclass(frozen=True, eq=False)
class _Ring:
    """A rotation whose times are open."""

    directions: Rotation
    earliest: Floats  # each departure after the first, with no minute spared
    steps: Ints  # (starts, spare minutes + 1) the minutes by which a departure may be later than that
    meetings: Sequence[Meetings]  # of each direction, turned so that `first` is the other party
    signs: Sequence[Floats]  # -1 where that turned them round

    def best(self, times: Floats) -> Floats:
        """Its departures, given the others'. One that is NaN has none yet."""
        later, tables = np.arange(self.steps.max() + 1)[:, None], list[Floats]()
        for earliest, meetings, sign in zip(self.earliest, self.meetings, self.signs, strict=True):
            difference = sign * (earliest + later - times[meetings.first])
            cost = np.nansum(meetings.minutes(difference), axis=1)[self.steps]
            if tables:
                cost += np.minimum.accumulate(tables[-1], axis=1)
            else:
                cost[:, 1:] = np.inf
            tables.append(cost)
        start, spared = np.unravel_index(tables[-1].argmin(), self.steps.shape)
        chosen = [spared]
        for table in tables[-2::-1]:
            chosen.append(table[start, : chosen[-1] + 1].argmin())
        return self.earliest + start + np.array(chosen[::-1])


def choose_departures(
    work: Fleetwork, rotations: Sequence[Rotation], meetings: Meetings, attempts: int, spare_buses: float = 0
) -> Floats:
    """A time at which each direction leaves. Lines that have their own keep them.

    Spare buses go to the rotations that have no time to wait for others, if that saves much waiting.
    """
    times, cost = _search(work, dict.fromkeys(rotations, 0), meetings, attempts)
    waiting = meetings.minutes(times[meetings.second] - times[meetings.first]) * (meetings.changing > 0)
    at_stake = {
        ring: waiting[np.isin(meetings.first, ring) | np.isin(meetings.second, ring)].sum()
        for ring in rotations
        if work.spare_minutes(ring) < _TIGHT_MINUTES <= work.directions[ring[0]].headway / 4
    }
    tight = sorted((ring for ring in at_stake if at_stake[ring]), key=at_stake.__getitem__, reverse=True)
    if given := tight[: int(max(0, min(spare_buses, len(tight))))]:
        eased, less = _search(work, {ring: int(ring in given) for ring in rotations}, meetings, attempts)
        if cost - less > _WORTH_BUSES * waiting.sum():
            return eased[:-1]
    return times[:-1]


def _search(
    work: Fleetwork, extra: Mapping[Rotation, int], meetings: Meetings, attempts: int
) -> tuple[Floats, float]:
    """The best times found, the clock's last, and their cost. Each rotation has its `extra` buses."""
    pinned = np.array([*(each.departure for each in work.directions), 0.0])
    rings = [_ring(work, ring, meetings, extra[ring]) for ring in extra if np.isnan(pinned[list(ring)]).any()]
    rings.sort(key=lambda ring: -sum(each.changing @ each.modulus for each in ring.meetings))
    random, best, least = np.random.default_rng(0), pinned, math.inf
    for attempt in range(attempts if len(rings) > 1 else 1):
        order, times = (
            [rings[k] for k in random.permutation(len(rings))] if attempt > 1 else rings,
            pinned.copy(),
        )
        if attempt % 3 == 0:  # one at a time, rotations seldom find their way to a pulse
            pulsed = meetings.pulsed(float(random.integers(60)))
            _improve(
                times,
                [_ring(work, ring.directions, pulsed, extra[ring.directions]) for ring in rings],
                pinned,
                pulsed,
                0,
            )
        elif attempt % 3 == 2:
            kept = [direction for ring in order[max(2, len(rings) // 2) :] for direction in ring.directions]
            times[kept] = best[kept]
        cost = _improve(times, order, pinned, meetings, _MOST_SWEEPS)
        if cost < least:
            best, least = times, cost
    return best, least


def _improve(times: Floats, rings: Sequence[_Ring], pinned: Floats, meetings: Meetings, sweeps: int) -> float:
    """Move `times` to a local optimum, and return its cost."""

    def cost() -> float:
        return float(np.nansum(meetings.minutes(times[meetings.second] - times[meetings.first])))

    def place(ring: _Ring) -> None:
        own = list(ring.directions)
        times[own] = np.where(np.isnan(pinned[own]), ring.best(times), pinned[own])

    for ring in rings:
        place(ring)
    least = cost()
    for _ in range(sweeps):
        before = times.copy()
        for ring in rings:
            place(ring)
        if (now := cost()) >= least - 1e-9:
            times[:] = before
            break
        least = now
    return least


def _ring(work: Fleetwork, rotation: Rotation, meetings: Meetings, extra_buses: int) -> _Ring:
    headway, gaps = work.directions[rotation[0]].headway, np.array(work.gaps(rotation))
    round_minutes = (work.buses(rotation) + extra_buses) * headway
    for parts in (1, 60):  # whole minutes where the buses allow, else whole seconds
        if (rounded := np.ceil(parts * gaps - 1e-6) / parts).sum() <= round_minutes + 1e-6:
            gaps = rounded
            break
    spare = max(0, math.floor(round_minutes - gaps.sum() + 1e-6))
    own, signs = [], []
    for direction in rotation:
        mine = meetings.take((meetings.first == direction) | (meetings.second == direction))
        turned = mine.first == direction
        own.append(mine._replace(first=np.where(turned, mine.second, mine.first)))
        signs.append(np.where(turned, -1.0, 1.0))
    steps = np.add.outer(np.arange(math.ceil(headway)), np.arange(spare + 1))
    return _Ring(rotation, np.append(0.0, gaps[:-1].cumsum()), steps, own, signs)
