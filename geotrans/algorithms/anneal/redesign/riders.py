"""A city's trips between merged zones, and their cost under any set of bus trips, by the quick scan."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from geotrans.appraisal.walks import PlatformWalks
from geotrans.core.compiled import vectors as v
from geotrans.core.estimate.city_sweep import UNREACHED, Steps, Ticks, steps_of, to_ticks
from geotrans.core.estimate.merged_zones import group_zones
from geotrans.core.estimate.sweep import Table
from geotrans.core.estimate.timetable_scan import (
    SIXTEENTHS,
    Costing,
    CostsToGo,
    Order,
    arrange,
    connect,
    group_by_origin,
    scan,
)
from geotrans.model import Assumptions, Floats, Ints, Problem
from geotrans.model.inputs import period_minutes

_LANES = v.lane_count(np.uint16)
_LONGEST_WINDOW = 120.0  # minutes; of a longer period, the middle is scanned
_BIG_CITY_HOPS = 5000  # an hour: with more, half the window and half the zones are scanned
_STEP_MINUTES = ((300, 5.0), (100, 2.0), (0, 1.0))  # between times of setting out, from so many origins up
_GOLDEN = 0.6180339887
_HOPS_A_BUS_HOUR = 45
_FURTHER_MINUTES = 7.0  # or half a headway: how much further than their nearest stop riders are taken to walk
_BEYOND_REACH = (
    1.2  # times the longest walk: what a zone that cannot reach a platform adds to its group's mean
)
_TRANSFER_WORK = 1e5  # hops times the platforms within a walk of each; a big city's longest walks go


class Window(NamedTuple):
    """The minutes in which riders set out, and that after which no bus is looked at."""

    start: float
    end: float
    horizon: float
    headway: float  # today's, on the mean bus
    is_coarse: bool

    @classmethod
    def of(cls, problem: Problem, fleet: int) -> "Window":
        """Where buses are frequent, journeys end sooner. With no network today, the fleet tells."""
        is_coarse = fleet * _HOPS_A_BUS_HOUR > _BIG_CITY_HOPS
        headway = 15.0 if is_coarse else 30.0
        if patterns := [
            (each, line.headway_minutes or 60) for line in problem.today for each in line.patterns
        ]:
            minutes, hops, headways = np.array(
                [(p.minutes.sum() + 1e-9, len(p.minutes), h) for p, h in patterns]
            ).T
            headway = float(minutes.sum() / (minutes / headways).sum())
            is_coarse = bool(hops @ (60 / headways) > _BIG_CITY_HOPS)
        start, end = period_minutes(problem.provenance.period)
        spare = max(0.0, end - start - _LONGEST_WINDOW / (1 + is_coarse)) / 2
        tail = min(problem.assumptions.max_trip_minutes, 45 + 1.25 * headway)
        return cls(start + spare, end - spare, end - spare + tail, headway, is_coarse)


class Part(NamedTuple):
    """Some trips, as the kernels of `timetable_scan` and `peak_buses` take them."""

    hops: Ints
    boardings: Ints
    vehicles: int
    trips: Ints


@dataclass(frozen=True, eq=False)
class Riders:
    """Shared by the workers, which only read it. Platform `len(walks)` stands for none."""

    window: Window
    ticks: float  # a minute
    walks: Ticks  # (platforms, origins)
    transfers: Steps
    generalised: Costing
    clock: Costing
    shares: NDArray[np.float32]  # of all trips, laid out as totals are

    @classmethod
    def of(
        cls, problem: Problem, walks: PlatformWalks, window: Window, zones: int, calls: Floats
    ) -> "Riders":
        """With so many destinations, and twice the origins. `calls` are today's at each platform."""
        demand, assumed = problem.demand, problem.assumptions
        assert demand.walk_minutes is not None
        xy = (problem.network.platforms or problem.network.stops).xy
        place = KDTree(np.column_stack([walks.spots.real, walks.spots.imag])).query(xy)[1]
        zones = max(1, zones // (1 + window.is_coarse))
        origins, destinations = group_zones(problem, 2 * zones), group_zones(problem, zones)

        def merged(matrix: Floats) -> Floats:
            return origins.members @ (destinations.members @ matrix.T).T

        trips, walking = merged(demand.trips), demand.walk_minutes.clip(max=assumed.max_trip_minutes)
        on_foot = merged(demand.trips * walking) / np.maximum(trips, 1e-300)
        step_minutes = next(minutes for least, minutes in _STEP_MINUTES if len(trips) >= least)
        steps = max(1, round((window.end - window.start) / step_minutes))
        ticks = _ticks_a_minute(assumed, window, steps, float(on_foot.max()))
        step = max(1, round(ticks * (window.end - window.start) / steps))
        # Each origin sets out at its own moments, or departures would be fitted to them.
        phases = (0.5 + _GOLDEN * np.arange(len(trips))) % 1
        egress = _mean_walks(walks, destinations.shares)[place]
        access = _mean_walks(walks, origins.shares)[place]
        nearest = access[calls > 0].min(axis=0, initial=np.inf)
        access[access > nearest + max(_FURTHER_MINUTES, window.headway / 2)] = np.inf
        egress = np.vstack([egress, np.full(egress.shape[1], np.inf)])

        def costing(walk_weight: float, wait_weight: float) -> Costing:
            return Costing(
                walk_weight=round(SIXTEENTHS * walk_weight),
                wait_weight=round(SIXTEENTHS * wait_weight),
                transfer=round(ticks * assumed.transfer_minutes),
                first_times=(step * phases).astype(np.int32),
                step=step,
                steps=steps,
                egress=v.in_blocks(to_ticks(walk_weight * egress, ticks), _LANES, np.uint16, UNREACHED),
                on_foot=v.in_blocks(to_ticks(walk_weight * on_foot, ticks), _LANES, np.uint16),
            )

        return cls(
            window=window,
            ticks=ticks,
            walks=np.ascontiguousarray(to_ticks(access, ticks)),
            transfers=_transfers(walks, place, calls, ticks),
            generalised=costing(assumed.walk_weight, assumed.wait_weight),
            clock=costing(1.0, 1.0),
            shares=v.in_blocks(trips / trips.sum(), _LANES, np.float32),
        )

    @property
    def units_a_minute(self) -> float:
        """What a minute on every journey adds to a total."""
        return self.ticks * self.clock.steps

    def boarding_points(self, platforms: Ints) -> Ints:
        """(points, 3): the position, origin and walk wherever a pattern comes nearest to an origin."""
        walks = self.walks[platforms]
        nearest = walks < UNREACHED
        for gap in (1, 2):
            nearest[gap:] &= walks[gap:] < walks[:-gap]
            nearest[:-gap] &= walks[:-gap] <= walks[gap:]
        position, origin = np.divmod(np.flatnonzero(nearest), walks.shape[1])
        return np.array([position, origin, walks[position, origin]], np.int32).T


def _ticks_a_minute(assumed: Assumptions, window: Window, steps: int, longest_walk: float) -> float:
    """Up to ten, as long as a lane holds both a trip's total and the latest cost to go."""
    dearest = assumed.walk_weight * max(1.0, longest_walk)
    latest = assumed.wait_weight * (window.horizon - window.start + 30) + dearest + assumed.transfer_minutes
    ticks = min(10.0, 60_000 / (steps * dearest), 60_000 / latest)
    return ticks // 1 or ticks


def _mean_walks(walks: PlatformWalks, shares: csr_array) -> Floats:
    """(places, groups) the mean walk of each group's trips; inf where that is beyond reach."""
    longest = float(walks.access.minutes.max(initial=0))
    shape = (shares.shape[1], len(walks.spots))
    saved = csr_array(
        (_BEYOND_REACH * longest - walks.access.minutes, tuple(walks.access.ends.T)), shape=shape
    )
    minutes = _BEYOND_REACH * longest - (shares @ saved).toarray().T
    return np.where(minutes <= longest + 1e-9, minutes.clip(0), np.inf)


def _transfers(walks: PlatformWalks, place: Ints, calls: Floats, ticks: float) -> Steps:
    count, shape = len(place), (len(walks.spots),) * 2
    between = csr_array((walks.transfers.minutes + 1, tuple(walks.transfers.ends.T)), shape=shape)
    pairs = between[place][:, place].tocoo()
    order = np.argsort(pairs.data, kind="stable")
    tails, heads, minutes = pairs.row[order], pairs.col[order], pairs.data[order] - 1
    affordable = (np.cumsum(calls[tails] * (calls[heads] > 0)) <= _TRANSFER_WORK) | (minutes <= 1.5)
    return steps_of(
        np.column_stack([tails, heads])[affordable], to_ticks(minutes[affordable], ticks), count + 1
    )


@dataclass(eq=False)
class Scanner:
    """One thread's tables. They grow to fit the trips."""

    riders: Riders
    todays_vehicles: int
    _order: Order | None = None
    _to_go: CostsToGo | None = None
    _hops: int = 0
    _room: tuple[int, ...] = ()  # the hops, boardings and vehicles that the tables hold

    def load(self, parts: Sequence[Part]) -> None:
        """Take these as the trips that run."""
        hops, boardings = (
            np.concatenate([p.hops for p in parts]),
            np.concatenate([p.boardings for p in parts]),
        )
        sizes = [(len(part.hops), len(part.boardings), part.vehicles) for part in parts]
        needed = len(hops), len(boardings), self.todays_vehicles + sum(part.vehicles for part in parts)
        if self._order is None or any(map(int.__gt__, needed, self._room)):
            self._make_room(*(count * 5 // 4 + 20 for count in needed))
        assert self._order
        order, self._hops, rows = self._order, len(hops), np.array(sizes, np.int32)
        arrange(order, hops, rows, self.todays_vehicles)
        group_by_origin(order, boardings, rows)
        connect(order, self.riders.transfers, len(hops))

    def totals(self, costing: Costing) -> Table:
        """The cost of each trip, summed over the times of setting out."""
        assert self._order and self._to_go
        totals = np.empty_like(costing.on_foot)
        scan(self._order, costing, self._to_go, self._hops, totals)
        return totals

    def _make_room(self, hops: int, boardings: int, vehicles: int) -> None:
        riders, window, self._room = self.riders, self.riders.window, (hops, boardings, vehicles)
        platforms, origins = riders.walks.shape
        self._order = Order(
            row=np.zeros(hops, np.int32),
            hops=np.zeros((hops + 1, 6), np.int32),
            later=np.zeros(hops + 1, np.int32),
            change_starts=np.zeros(hops + 2, np.int32),
            changes=np.zeros(hops * np.diff(riders.transfers.starts).max() + 1, np.int32),
            origin_starts=np.zeros(origins + 2, np.int32),
            boardings=np.zeros((boardings, 4), np.int32),
            latest=np.zeros(platforms + 1, np.int32),
            counts=np.zeros(int(riders.ticks * (window.horizon - window.start)) + 2, np.int32),
        )
        self._to_go = CostsToGo(
            *(v.aligned(rows, _LANES, np.uint16) for rows in (vehicles, hops + 1, riders.clock.steps))
        )
        self._to_go.at_home.fill(UNREACHED)
