"""The report's maps of the whole network, each with its key."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby
from typing import NamedTuple

import numpy as np

from geotrans.exporters import colours
from geotrans.exporters.bus_routes import BusRoute, FrequencyHop, frequency_hops, public_buses
from geotrans.exporters.flows import losing_percent, timetable_gains
from geotrans.exporters.report.frame import Frame
from geotrans.exporters.report.ground import PAGE_PIXELS, RAIL_COLOUR, Ground
from geotrans.exporters.report.picture import INK, WHITE, Picture
from geotrans.model import Floats
from geotrans.model.appraisal import REACH_MINUTES, Access, Appraisal
from geotrans.model.changes import Changes, Place

KEPT_COLOUR = "#9aa5b1"
_MOST_COLOURED_ROUTES = 40  # more cannot be told apart on a page
_OVERVIEW_PIXELS = 490, 330
_LINE_PIXELS = 2.2
_MANY_HOPS = 2000
_COVERAGE_COLOURS = {
    "Loses its stop": colours.LOSS_COLOUR,
    "Gains one": colours.GAIN_COLOUR,
    "Keeps one": "#dcdfe0",
}
_STATUS_ORDER = ("same", "more", "less", "gained", "lost")  # from the bottom up

Classes = Sequence[tuple[float, str, str]]


class Key(NamedTuple):
    """One entry of a map's key."""

    shape: str  # "line", "rail", "area", "dot" or "ring"
    colour: str
    label: str
    pixels: float = 3


@dataclass(frozen=True)
class Plate:
    """One map, or two to compare, with the key that they share."""

    pictures: list[Picture]
    keys: list[Key]
    titled: bool = False


def overview(ground: Ground, routes: Sequence[BusRoute]) -> Picture:
    """The plan in small, for the first page."""
    plan, (width, height) = ground.plan, _OVERVIEW_PIXELS
    frame = ground.frame(height, width)
    if _can_be_coloured(ground, routes):
        return _by_route(ground, frame, routes)
    hops = frequency_hops(plan.problem.network, public_buses(plan.problem, plan.lines))
    return _by_frequency(ground, frame, "The plan, with its most frequent routes in red", hops, 0.9)


def route_plate(ground: Ground, routes: Sequence[BusRoute]) -> Plate | None:
    """Each route in its colour, unless they are too many."""
    if not _can_be_coloured(ground, routes):
        return None
    picture = _by_route(ground, ground.frame(560 if len(routes) <= 14 else 740), routes)
    kept = public_buses(ground.plan.problem, ())
    keys = [Key("line", KEPT_COLOUR, "Buses that stay as they are", 1)] * bool(kept)
    return Plate([picture], keys + _rail_key(ground))


def _can_be_coloured(ground: Ground, routes: Sequence[BusRoute]) -> bool:
    return len(routes) <= _MOST_COLOURED_ROUTES or not ground.plan.problem.is_city


def _by_route(ground: Ground, frame: Frame, routes: Sequence[BusRoute]) -> Picture:
    plan, network = ground.plan, ground.plan.problem.network
    picture = ground.picture(frame, "The planned routes")
    picture.stroke(ground.shapes(public_buses(plan.problem, ())), KEPT_COLOUR, 0.9)
    width, ribbons = ground.ribbons.at_scale(1 / frame.scale, 3 if network.streets else 4.5)
    picture.stroke([path for paths in ribbons for path in paths], WHITE, width + 1.6)
    for route in routes:
        picture.stroke([path for at in route.positions for path in ribbons[at]], route.colour, width)
    if network.streets is None:
        ground.name_places(picture)
    for route in routes:
        for stop in dict.fromkeys(stop for line in route.lines for stop in line.stops[[0, -1]].tolist()):
            picture.badge(network.stops.xy[stop], route.name, route.colour, 4 if network.streets else 12)
    if network.streets:
        ground.name_places(picture)
    return picture


def frequency_plates(ground: Ground) -> list[Plate]:
    """Today and the plan by the minutes between buses: together, or a page each for a dense network."""
    plan, problem = ground.plan, ground.plan.problem
    networks = {"Today": problem.today, "Plan": plan.lines} if plan.today else {"Plan": plan.lines}
    hops = {
        title: frequency_hops(problem.network, public_buses(problem, each))
        for title, each in networks.items()
    }
    dense = max(map(len, hops.values())) > _MANY_HOPS
    frame = ground.pair_frame(790) if plan.today and not dense else ground.frame(760)
    width = _LINE_PIXELS * (0.6 if dense or frame.width < PAGE_PIXELS else 1)
    pictures = [_by_frequency(ground, frame, title, own, width) for title, own in hops.items()]
    looks = colours.FREQUENCY_LOOKS.values()
    keys = [Key("line", look.colour, look.label, _LINE_PIXELS * look.size) for look in looks] + _rail_key(
        ground
    )
    return (
        [Plate([each], keys, titled=True) for each in pictures]
        if dense
        else [Plate(pictures, keys, titled=True)]
    )


def change_plate(ground: Ground, appraisal: Appraisal, changes: Changes) -> Plate:
    """The streets that gain and lose buses, the stops that close and those to build."""
    picture, streets = ground.picture(ground.frame(640), "What changes"), ground.plan.problem.network.streets
    keys = []
    if streets and appraisal.streets:
        statuses = np.array(appraisal.streets.status)
        for status in _STATUS_ORDER:
            look = colours.SERVICE_LOOKS[status]
            picture.stroke(
                streets.shapes.take(np.flatnonzero(statuses == status)), look.colour, 1.7 * look.size
            )
        keys = [
            Key("line", look.colour, look.label, 2 * look.size) for look in colours.SERVICE_LOOKS.values()
        ]
    lost = np.array([(stop.x, stop.y) for stop in changes.stops if stop.status == "lost"])
    built = np.array([(stop.x, stop.y) for stop in changes.stops if stop.to_build])
    size = 4.5 if len(lost) + len(built) < 200 else 2.6
    picture.dots(lost, size, INK, WHITE, size / 6)
    picture.dots(built, size - 1, WHITE, colours.GAIN_COLOUR, size / 3.5)
    ground.name_places(picture)
    keys += [Key("dot", INK, "Stop that loses every bus"), Key("ring", colours.GAIN_COLOUR, "Stop to build")]
    return Plate([picture], keys)


def winner_plates(ground: Ground, appraisal: Appraisal, changes: Changes) -> tuple[Plate, Plate]:
    """The share of each zone's bus trips that lose, and its average gain, each with its places numbered."""
    gains, frame = timetable_gains(ground.plan), ground.frame(500, zones=True)
    assert gains is not None and appraisal.zones
    losing = losing_percent(appraisal.zones)
    return (
        _classed(ground, frame, "Trips that lose", losing, colours.LOSS_CLASSES, changes.places_losing),
        _classed(ground, frame, "The average gain", gains, colours.GAIN_CLASSES, changes.places_gaining),
    )


def coverage_plate(ground: Ground, appraisal: Appraisal) -> Plate | None:
    """The homes that lose their stop or gain one, if there are any."""
    zones, lived_in = appraisal.zones, ground.plan.problem.demand.zones.population > 0
    assert zones
    if not (lived_in & (zones.had_stop != zones.has_stop)).any():
        return None
    cases = [zones.loses_stop, zones.has_stop & ~zones.had_stop, zones.has_stop]
    ranks = np.select([lived_in & case for case in cases], range(len(cases)), -1)
    frame = ground.frame(360, zones=True)
    picture = _shaded(ground, frame, "Who loses a stop", ranks, list(_COVERAGE_COLOURS.values()))
    ground.name_places(picture)
    return Plate([picture], [Key("area", colour, label) for label, colour in _COVERAGE_COLOURS.items()])


def reach_plate(ground: Ground, accesses: dict[str, Access], origin: int) -> Plate:
    """How far one gets from a zone, under each timetable."""
    frame, pictures = (ground.pair_frame if len(accesses) > 1 else ground.frame)(590, zones=True), []
    start = ground.plan.problem.demand.zones.xy[origin]
    for title, access in accesses.items():
        picture = _shaded(ground, frame, title, access.reach[origin], colours.REACH_COLOURS)
        picture.keep_clear(start)
        ground.name_places(picture)
        picture.dots(start, 7, WHITE, INK, 2.5)
        pictures.append(picture)
    bands = zip(colours.REACH_COLOURS, REACH_MINUTES, strict=True)
    keys = [Key("area", colour, f"Within {minutes} min") for colour, minutes in bands]
    return Plate(pictures, [Key("ring", INK, "Start"), *keys], titled=True)


def _by_frequency(
    ground: Ground, frame: Frame, title: str, hops: Sequence[FrequencyHop], width: float
) -> Picture:
    picture, looks = ground.picture(frame, title), list(colours.FREQUENCY_LOOKS.values())
    for rank, alike in groupby(hops, key=lambda hop: hop.rank):
        picture.stroke([hop.shape for hop in alike], looks[rank].colour, width * looks[rank].size)
    ground.name_places(picture)
    return picture


def _classed(
    ground: Ground, frame: Frame, title: str, values: Floats, classes: Classes, places: Sequence[Place]
) -> Plate:
    ranks = np.searchsorted([bound for bound, _, _ in classes], values)  # NaN falls past the last
    picture = _shaded(ground, frame, title, ranks, [colour for _, colour, _ in classes])
    for rank, place in enumerate(places, start=1):
        picture.badge(np.array([place.x, place.y]), str(rank), INK, gap=0)
    return Plate([picture], [Key("area", colour, label) for _, colour, label in classes])


def _shaded(ground: Ground, frame: Frame, title: str, ranks: np.ndarray, shades: Sequence[str]) -> Picture:
    picture, (rings, zones) = ground.picture(frame, title), ground.zone_rings
    for rank, colour in enumerate(shades):
        picture.fill([rings[ring] for ring in np.flatnonzero(ranks[zones] == rank)], colour)
    ground.trace_roads(picture)
    return picture


def _rail_key(ground: Ground) -> list[Key]:
    return [Key("rail", RAIL_COLOUR, "Rail, tram or ferry", 4)] * bool(ground.railways)
