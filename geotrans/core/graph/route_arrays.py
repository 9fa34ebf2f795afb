"""Route sets as plain arrays. A route is a sequence of stops that buses run both ways."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from geotrans.jit import inlined, viewing
from geotrans.model import Ints, Line, Network


class Routes(NamedTuple):
    """Slots for routes. A slot of length 0 is empty."""

    stops: Ints  # (slots, width)
    lengths: Ints  # (slots,)


def pack(routes: Iterable[Sequence[int] | Ints], slots: int, width: int) -> Routes:
    packed = Routes(np.zeros((slots, width), np.int32), np.zeros(slots, np.int32))
    for slot, route in enumerate(routes):
        packed.stops[slot, : len(route)] = route
        packed.lengths[slot] = len(route)
    return packed


def cloned(routes: Routes) -> Routes:
    return Routes(routes.stops.copy(), routes.lengths.copy())


def unpack(routes: Routes) -> list[list[int]]:
    return [stops[:length].tolist() for stops, length in zip(*routes, strict=True) if length]


def as_lines(network: Network, routes: Routes) -> tuple[Line, ...]:
    return tuple(network.line(route) for route in unpack(routes))


@viewing
def route_at(routes: Routes, slot: int) -> Ints:
    """A view of one route."""
    return routes.stops[slot, : routes.lengths[slot]]


@inlined
def put(routes: Routes, slot: int, route: Ints) -> None:
    for position in range(len(route)):
        routes.stops[slot, position] = route[position]
    routes.lengths[slot] = len(route)


@inlined
def copy_routes(source: Routes, target: Routes) -> None:
    for slot in range(len(source.lengths)):
        put(target, slot, route_at(source, slot))


@inlined
def count_routes(routes: Routes) -> int:
    count = 0
    for length in routes.lengths:
        count += length > 0
    return count


@inlined
def position_of(route: Ints, stop: int) -> int:
    """Where a stop is on a route, or -1."""
    for position in range(len(route)):
        if route[position] == stop:
            return position
    return -1


@inlined
def reverse(stops: Ints, first: int, last: int) -> None:
    """Turn `stops[first : last + 1]` round in place."""
    while first < last:
        stops[first], stops[last] = stops[last], stops[first]
        first, last = first + 1, last - 1
