"""A feed's agencies and routes: their names, their modes, and what their types say of them."""

import re
from dataclasses import replace

import numpy as np

from geotrans.city.streets.geometry import Indices
from geotrans.loaders.gtfs.files import Feed
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Table
from geotrans.model import Agency, Route, Timetable
from geotrans.model.timetable import ON_DEMAND, SCHOOL_RUN
from geotrans.wording import counted

_BASIC_MODES = {0: "tram", 3: "bus", 4: "ferry", 5: "tram", 11: "bus"}
_BASIC_MODES |= dict.fromkeys((1, 2, 6, 7, 12), "rail")
# Extended route types, by their hundreds. Air services and taxis are left out.
_EXTENDED_MODES = {
    **dict.fromkeys((1, 3, 4, 5, 6, 13, 14), "rail"),
    **dict.fromkeys((2, 7, 8), "bus"),
    **{9: "tram", 10: "ferry", 12: "ferry"},
}
# Types of bus that are no part of a town's network: what each is, and whether anyone may turn up and ride.
_SPECIAL_TYPES = {
    201: ("an international coach", True),
    202: ("a national coach", True),
    205: ("a special coach", False),
    206: ("a sightseeing coach", False),
    207: ("a tourist coach", False),
    707: ("a service for riders with special needs", False),
    708: ("a mobility service", True),
    709: ("a service for registered disabled riders", False),
    710: ("a sightseeing bus", False),
    712: (SCHOOL_RUN, False),
    713: (SCHOOL_RUN, True),
    714: ("a rail replacement", True),
    715: (ON_DEMAND, False),
}


def read_agencies(feed: Feed) -> tuple[Agency, ...]:
    table = feed.optional("agency")
    if table is None:
        return ()
    columns = (table.texts(f"agency_{name}") for name in ("id", "name", "url", "timezone"))
    rows = dict.fromkeys(zip(*columns, strict=True))
    return tuple(Agency(agency_id or "1", *rest) for agency_id, *rest in rows)


def read_routes(feed: Feed, trips: Table, agencies: tuple[Agency, ...]) -> tuple[list[Route], Indices]:
    """The routes, and each trip's position among them: -1 where its mode is none of ours."""
    table, ids = feed.keyed("routes", "route_id")
    column = trips.require("route_id")
    route_of = column.positions(cells.IdIndex(ids))
    column.refuse(route_of < 0, "is not in routes.txt. Add it there or delete the row.")
    kinds = list(map(int, table.require("route_type").amounts()))
    shorts, longs, colours = (table.texts(f"route_{name}") for name in ("short_name", "long_name", "color"))
    names, operators = cells.tidy_ids(list(shorts)), table.texts("agency_id")
    routes = []
    for row, kind in enumerate(kinds):
        reason, public = _SPECIAL_TYPES.get(kind, ("", True))
        routes.append(
            Route(
                id=ids[row],
                name=names[row] or longs[row] or ids[row],
                long_name=longs[row],
                mode=_BASIC_MODES.get(kind) or _EXTENDED_MODES.get(kind // 100, ""),
                route_type=kind,
                colour=_colour(colours[row]),
                agency=agencies[0].id if len(agencies) == 1 else operators[row],
                kept_because=reason,
                public=public,
            )
        )
    ours = np.array([bool(route.mode) for route in routes])
    feed.report(int((~ours).sum()), "route", f"of {feed.label} other than bus, rail, tram or ferry")
    return routes, np.where(ours[route_of], route_of, -1)


def with_names_merged(timetable: Timetable, feed: Feed) -> Timetable:
    """Rows of routes.txt are one route to riders if they share an operator, a type, a name and a stop."""
    routes, calls = timetable.routes, timetable.calls
    rows_of: dict[tuple[str, int, str, str], list[int]] = {}
    for row in np.unique(timetable.trips.route).tolist():
        route = routes[row]
        rows_of.setdefault((route.agency, route.route_type, route.kept_because, route.name), []).append(row)
    merged_into, route_of_call = np.arange(len(routes), dtype=np.int32), timetable.trips.route[calls.trip]
    for rows in (rows for rows in rows_of.values() if len(rows) > 1):
        stops = {row: set(calls.platform[route_of_call == row].tolist()) for row in rows}
        while stops:
            served = stops.pop(first := min(stops))
            while joining := [row for row in stops if stops[row] & served]:
                merged_into[joining] = first
                served.update(*map(stops.pop, joining))
    if merged := np.count_nonzero(merged_into != np.arange(len(routes))):
        feed.notes.append(
            f"{counted(merged, 'route')} of {feed.label} joined another of the same name, as its branches."
        )
    return replace(timetable, trips=replace(timetable.trips, route=merged_into[timetable.trips.route]))


def _colour(text: str) -> str:
    digits = re.fullmatch(r"#?([0-9a-f]{6})", text.casefold())
    return f"#{digits[1]}" if digits else ""
