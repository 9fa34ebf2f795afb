"""The tables of a feed, from a timetable."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta
from functools import cached_property

import numpy as np
import shapely

from geotrans.exporters.colours import text_colour
from geotrans.exporters.gtfs.text import Table, degrees, integers, texts, times
from geotrans.exporters.route_labels import labelled_routes
from geotrans.model import Agency, Floats, Ints, Plan, Timetable
from geotrans.model.periods import DAYS
from geotrans.projection import LONLAT, project

_NO_URL = "https://example.org/"  # GTFS demands an address, and a plan may have no operator yet
_SHAPE_METRES = 0.5  # a point that lies nearer to the line between its neighbours is left out


@dataclass(frozen=True, eq=False)
class Feed:
    """Only the routes, stops and shapes that the timetable's trips use."""

    plan: Plan
    timetable: Timetable

    def tables(self) -> Iterator[tuple[str, Table]]:
        yield "agency", self._agency()
        yield "calendar", self._calendar()
        if credits := self.plan.problem.provenance.credits:
            yield "attributions", {"organization_name": texts(credits), "is_producer": ["1"] * len(credits)}
        yield "routes", self._routes()
        yield "stops", self._stops()
        yield "trips", self._trips()
        yield "stop_times", self._stop_times()
        if (self.timetable.trips.shape >= 0).any():
            yield "shapes", self._shapes()

    @cached_property
    def _used_routes(self) -> list[int]:
        return np.unique(self.timetable.trips.route).tolist()

    @cached_property
    def _agencies(self) -> dict[str, Agency]:
        """By the id that routes give. A route without one takes the first, or else one made for the plan."""
        known = {agency.id: agency for agency in self.timetable.agencies}
        usual = next(iter(known.values()), Agency("", f"{self.plan.problem.name}: planned network"))
        named = (self.timetable.routes[route].agency for route in self._used_routes)
        return {name: known.get(name, usual) for name in named}

    def _agency(self) -> Table:
        problem, agencies = self.plan.problem, list(dict.fromkeys(self._agencies.values()))
        longitude = self._lonlat(problem.network.stops.xy.mean(axis=0))[0, 0]
        by_the_sun = f"Etc/GMT{-round(longitude / 15):+d}"  # its signs run backwards
        timezone = problem.provenance.timezone or agencies[0].timezone or by_the_sun
        return {
            "agency_id": texts(agency.id or "geotrans" for agency in agencies),
            "agency_name": texts(agency.name or problem.name for agency in agencies),
            "agency_url": texts(
                each.url if each.url.startswith(("http://", "https://")) else _NO_URL for each in agencies
            ),
            "agency_timezone": texts([timezone] * len(agencies)),
        }

    def _calendar(self) -> Table:
        """Every week is alike, from that of the day planned for until a year from now."""
        source, today = self.plan.problem.provenance, date.today()
        day = date.fromisoformat(source.date) if source.date else today
        first, last = min(day, today), max(day, today) + timedelta(days=365)
        weeks = np.unique(self.timetable.trips.days, axis=0)
        return {
            "service_id": list(map(_service_id, weeks.tolist())),
            **{name: integers(weeks[:, number]) for number, name in enumerate(DAYS)},
            "start_date": [f"{first - timedelta(days=6):%Y%m%d}"] * len(weeks),
            "end_date": [f"{last:%Y%m%d}"] * len(weeks),
        }

    def _routes(self) -> Table:
        labelled = labelled_routes(self.plan, self.timetable)
        routes = [labelled[route] for route in self._used_routes]
        nominal = any(line.headway_minutes is None for line in self.plan.lines)
        return {
            "route_id": texts(route.id for route in routes),
            "agency_id": texts(self._agencies[route.agency].id or "geotrans" for route in routes),
            "route_short_name": texts(route.name for route in routes),
            "route_long_name": texts(
                "" if route.long_name == route.name else route.long_name for route in routes
            ),
            "route_desc": texts(["The plan gives no headway: this is nominal." * nominal] * len(routes)),
            "route_type": integers([route.route_type for route in routes]),
            "route_color": [route.colour[1:].upper() for route in routes],
            "route_text_color": [route.colour and text_colour(route.colour)[1:].upper() for route in routes],
        }

    @cached_property
    def _stop_ids(self) -> tuple[np.ndarray, Ints]:
        """Each platform's id, and the first platform with each. Two sides of one pole are one stop."""
        platforms, places, firsts = self.timetable.platforms, dict[str, Floats](), []
        ids = np.empty(len(platforms), object)
        for row in np.unique(self.timetable.calls.platform).tolist():
            name = " ".join(platforms.ids[row].split())
            while name in places and np.abs(places[name] - platforms.xy[row]).max() > 1:
                name += "_"
            if name not in places:
                places[name] = platforms.xy[row]
                firsts.append(row)
            ids[row] = name
        return texts(ids), np.array(firsts, np.int32)

    def _stops(self) -> Table:
        platforms, (ids, rows) = self.timetable.platforms, self._stop_ids
        longitude, latitude = self._lonlat(platforms.xy[rows]).T
        return {
            "stop_id": ids[rows],
            "stop_code": texts(platforms.codes[row] for row in rows),
            "stop_name": texts(platforms.names[row].strip() or f"Stop {platforms.ids[row]}" for row in rows),
            "stop_lat": degrees(latitude, 9),
            "stop_lon": degrees(longitude, 9),
        }

    def _trips(self) -> Table:
        """A bus trip whose block nobody knows is a block by itself."""
        trips, routes = self.timetable.trips, self.timetable.routes
        by_bus = np.array([route.mode == "bus" for route in routes])[trips.route].tolist()
        blocks = zip(trips.blocks, trips.ids, by_bus, strict=True)
        return {
            "route_id": texts(route.id for route in routes)[trips.route],
            "service_id": list(map(_service_id, trips.days.tolist())),
            "trip_id": self._trip_ids,
            "trip_headsign": texts(trips.headsigns),
            "direction_id": integers(trips.direction),
            "block_id": texts(block or f"trip-{name}" * bus for block, name, bus in blocks),
            "shape_id": integers(trips.shape),
        }

    @cached_property
    def _trip_ids(self) -> np.ndarray:
        return texts(self.timetable.trips.ids)

    def _stop_times(self) -> Table:
        calls, starts = self.timetable.calls, self.timetable.starts
        stated = calls.timed.copy()
        stated[starts[:-1]] = stated[starts[1:] - 1] = True
        return {
            "trip_id": self._trip_ids[calls.trip],
            "arrival_time": times(calls.arrival, stated),
            "departure_time": times(calls.departure, stated),
            "stop_id": self._stop_ids[0][calls.platform],
            "stop_sequence": integers(1 + np.arange(len(calls)) - starts[calls.trip]),
            "pickup_type": integers(~calls.may_board),
            "drop_off_type": integers(~calls.may_alight),
        }

    def _shapes(self) -> Table:
        used = np.setdiff1d(self.timetable.trips.shape, [-1])
        shapes = self.timetable.shapes.take(used)
        lines = shapely.simplify(shapely.linestrings(shapes.values, indices=shapes.owners), _SHAPE_METRES)
        points, owners = shapely.get_coordinates(lines, return_index=True)
        longitude, latitude = self._lonlat(points).T
        return {
            "shape_id": integers(used[owners]),
            "shape_pt_lat": degrees(latitude, 6),
            "shape_pt_lon": degrees(longitude, 6),
            "shape_pt_sequence": integers(1 + np.arange(len(owners)) - np.searchsorted(owners, owners)),
        }

    def _lonlat(self, xy: Floats) -> Floats:
        return project(xy, self.plan.problem.network.crs, LONLAT)


def _service_id(days: list[bool]) -> str:
    return "".join(name[:2].title() for name, runs in zip(DAYS, days, strict=True) if runs)
