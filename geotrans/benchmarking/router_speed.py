"""The timetable router beside a plain compiled connection scan, which takes one destination at a time."""

from typing import NamedTuple

import numpy as np

from geotrans.appraisal import Travellers
from geotrans.benchmarking.assignment_speed import least_seconds
from geotrans.core.routing.connections import Connections, connections_of
from geotrans.core.routing.router import STEP_MINUTES, Query, route, times_of_setting_out
from geotrans.jit import hot
from geotrans.model import Flags, Floats, Ints, Problem, Ragged, Timetable

_PLAIN_DESTINATIONS = 48  # each takes the plain scan as long as any other, so a few give its rate


class PlainTables(NamedTuple):
    """The hops in order of departure. The position after the last stands for no hop."""

    departure: Floats
    arrival: Floats
    head: Ints
    may_board: Flags
    may_alight: Flags
    onward: Ints  # the vehicle's next hop
    later: Ints  # the next from the same place
    change_starts: Ints  # each hop's rows of the next two
    change_hop: Ints  # the first departure from each place within a walk
    change_walk: Floats
    first_hop: Ints  # (times, access walks)
    times: Floats
    access_zone: Ints
    access_walk: Floats


def router_rates(problem: Problem) -> dict[str, float]:
    """Destinations a second on one core, by "router" and "plain", with both costs, on today's timetable.

    The router's time includes preparing the timetable. The plain scan's does not.
    """
    assert problem.timetable is not None
    query, place = Travellers.of(problem).query(problem.timetable)
    count = len(query.destinations)
    # A long period would take the plain scan gigabytes.
    query = query._replace(period=(query.period[0], min(query.period[1], query.period[0] + 180)))
    timetable, tables = problem.timetable, plain_tables(query, problem.timetable, place)
    columns = np.unique(np.linspace(0, count - 1, _PLAIN_DESTINATIONS).astype(int))
    ours, plain = route(query, timetable, place), plain_costs(query, tables, columns)
    if not np.allclose(
        [ours.clock_minutes[:, columns], ours.generalised_minutes[:, columns]], plain, atol=0.1
    ):
        raise ArithmeticError("The timetable router and the plain scan give different costs.")
    return {
        "router": count / least_seconds(lambda: route(query, timetable, place, workers=1)),
        "plain": len(columns) / least_seconds(lambda: plain_costs(query, tables, columns)),
    }


def plain_tables(query: Query, timetable: Timetable, place: Ints) -> PlainTables:
    times = times_of_setting_out(query.period)
    horizon = min(times[-1] + STEP_MINUTES, query.period[1]) + query.preferences.longest_minutes
    by_vehicle = connections_of(timetable, place, query.day, (times[0], horizon))
    order = np.argsort(by_vehicle.departure, kind="stable")
    hops, none = Connections._make(column[order] for column in by_vehicle), len(order)
    by_place = np.append(np.argsort(hops.tail, kind="stable"), none)
    span = horizon + 1e4
    keys, tails = (hops.tail * span + hops.departure)[by_place[:-1]], np.append(hops.tail, -1)

    def first_from(places: Ints, time: Floats) -> Ints:
        found = by_place[np.searchsorted(keys, places * span + time)]
        return np.where(tails[found] == places, found, none).astype(np.int32)

    transfers, access = (walks.ends for walks in (query.transfers, query.access))
    useful, near = (np.flatnonzero(np.isin(ends[:, 1], hops.tail)) for ends in (transfers, access))
    changes = Ragged(useful, np.searchsorted(transfers[useful, 0], np.arange(query.places + 1))).take(
        hops.head
    )
    walk, hop = query.transfers.minutes[changes.values], changes.owners
    ready = np.maximum(hops.arrival[hop] + walk, hops.departure[hop] + 1e-4)
    return PlainTables(
        *(np.append(hops.departure, 0.0), hops.arrival, hops.head, hops.may_board, hops.may_alight),
        onward=_next_of_its_kind(hops.vehicle),
        later=_next_of_its_kind(hops.tail),
        change_starts=changes.starts.astype(np.int32),
        change_hop=first_from(transfers[changes.values, 1], ready),
        change_walk=walk,
        first_hop=first_from(access[near, 1], times[:, None] + query.access.minutes[near]),
        times=times,
        access_zone=access[near, 0],
        access_walk=query.access.minutes[near],
    )


def _next_of_its_kind(kinds: Ints) -> Ints:
    order, following = np.argsort(kinds, kind="stable"), np.full(len(kinds), len(kinds), np.int32)
    same = np.diff(kinds[order]) == 0
    following[order[:-1][same]] = order[1:][same]
    return following


def plain_costs(query: Query, tables: PlainTables, columns: Ints) -> Floats:
    """(clock and generalised, origins, columns) mean minutes to these of the query's destinations."""
    preferences, (zone, place) = query.preferences, query.access.ends.T
    costs = np.zeros((2, len(query.walk_minutes), len(columns)))
    aboard, waiting = np.full((2, len(tables.departure)), np.inf)
    for number, column in enumerate(columns):
        egress, ending = np.full(query.places, np.inf), zone == query.destinations[column]
        egress[place[ending]] = query.access.minutes[ending]
        for cost, weights in enumerate([(1.0, 1.0), (preferences.walk_weight, preferences.wait_weight)]):
            walk, wait = map(float, weights)
            _scan(tables, egress, (walk, wait, float(preferences.transfer_minutes)), aboard, waiting)
            best = np.tile(walk * query.walk_minutes[:, column].astype(np.float64), (len(tables.times), 1))
            _set_out(tables, walk, wait, waiting, best)
            costs[cost, :, number] = best.mean(axis=0)
    return costs


@hot
def _scan(
    hops: PlainTables, egress: Floats, weights: tuple[float, ...], aboard: Floats, waiting: Floats
) -> None:
    """`waiting` holds the cost to go from a hop's place, plus the weighted time of day."""
    walk, wait, penalty = weights
    for hop in range(len(hops.arrival) - 1, -1, -1):
        onward, arrival = hops.onward[hop], hops.arrival[hop]
        best = aboard[onward] + hops.departure[onward] - arrival
        if hops.may_alight[hop]:
            change = np.inf
            for row in range(hops.change_starts[hop], hops.change_starts[hop + 1]):
                change = min(change, waiting[hops.change_hop[row]] + (walk - wait) * hops.change_walk[row])
            best = min(best, walk * egress[hops.head[hop]], penalty + change - wait * arrival)
        aboard[hop] = best + arrival - hops.departure[hop]
        boarding = aboard[hop] + wait * hops.departure[hop] if hops.may_board[hop] else np.inf
        waiting[hop] = min(waiting[hops.later[hop]], boarding)


@hot
def _set_out(hops: PlainTables, walk: float, wait: float, waiting: Floats, best: Floats) -> None:
    for step in range(len(hops.times)):
        for row in range(len(hops.access_zone)):
            cost = waiting[hops.first_hop[step, row]] + (walk - wait) * hops.access_walk[row]
            zone = hops.access_zone[row]
            best[step, zone] = min(best[step, zone], cost - wait * hops.times[step])
