"""The plan as a GTFS feed: a trip for each direction of each line, repeated at its headway."""

import csv
import io
import math
import zipfile
from collections import defaultdict
from dataclasses import dataclass, field
from datetime import date, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from geotrans.errors import InputError
from geotrans.exporters.colours import text_colour
from geotrans.exporters.geometry import pattern_shape
from geotrans.exporters.line_table import LineRow, plan_table
from geotrans.exporters.names import stop_name
from geotrans.model import Floats, Line, Network, Pattern, Plan, Problem
from geotrans.model.inputs import period_minutes
from geotrans.projection import LONLAT, project

NOMINAL_HEADWAY_MINUTES = 10  # for a benchmark's routes, which have none

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_ROUTE_TYPES = {"tram": 0, "rail": 2, "bus": 3, "ferry": 4}
_NO_URL = "https://example.org/"  # GTFS demands an address, and a plan has no operator yet
_ID = "geotrans"  # of the one agency and the one service

Row = dict[str, Any]


def write_gtfs(plan: Plan, path: Path) -> None:
    """Write the plan's own lines. Rail, tram and ferry lines stay in the feeds that they came from."""
    problem, crs = plan.problem, plan.problem.network.crs
    if crs is None:
        raise InputError(f"{problem.name} has no real coordinates, which GTFS needs. Give --crs.")
    tables = defaultdict(list, _front_matter(problem, crs))
    feed = _Feed(problem.network, crs, period_minutes(problem.provenance.period), tables)
    for number, (line, row) in enumerate(zip(plan.lines, plan_table(plan), strict=True), start=1):
        feed.add_line(str(number), line, row)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, rows in feed.tables.items():
            archive.writestr(f"{name}.txt", _csv(rows))


@dataclass
class _Feed:
    """The tables of a feed, filled line by line."""

    network: Network
    crs: str
    period_minutes: tuple[int, int]
    tables: dict[str, list[Row]]
    _stop_ids: dict[tuple[int, int], str] = field(default_factory=dict)

    def add_line(self, route_id: str, line: Line, row: LineRow) -> None:
        self.tables["routes"].append(
            {
                "route_id": route_id,
                "agency_id": _ID,
                "route_short_name": row.name,
                "route_long_name": row.long_name,
                "route_desc": "" if line.headway_minutes else "The plan gives no headway: this is nominal.",
                "route_type": _ROUTE_TYPES[line.mode],
                "route_color": row.colour[1:].upper(),
                "route_text_color": text_colour(row.colour)[1:].upper(),
            }
        )
        for direction, pattern in enumerate(line.patterns):
            trip_id = f"{route_id}_{direction}"
            self.tables["trips"].append(
                {
                    "route_id": route_id,
                    "service_id": _ID,
                    "trip_id": trip_id,
                    "trip_headsign": stop_name(self.network, pattern.stops[-1]),
                    "direction_id": direction,
                    "shape_id": trip_id,
                }
            )
            self._add_times(trip_id, pattern, line.headway_minutes or NOMINAL_HEADWAY_MINUTES)
            self._add_shape(trip_id, pattern)

    def _add_times(self, trip_id: str, pattern: Pattern, headway_minutes: float) -> None:
        start, end = (60 * minutes for minutes in self.period_minutes)
        self.tables["frequencies"].append(
            {
                "trip_id": trip_id,
                "start_time": _clock(start),
                "end_time": _clock(end),
                "headway_secs": math.ceil(60 * headway_minutes - 1e-3),  # a shorter one needs more buses
                "exact_times": 0,
            }
        )
        for place, minutes in enumerate(np.append(0.0, pattern.minutes.cumsum()).tolist()):
            platform = -1 if pattern.platforms is None else int(pattern.platforms[place])
            time = _clock(start + round(60 * minutes))
            self.tables["stop_times"].append(
                {
                    "trip_id": trip_id,
                    "arrival_time": time,
                    "departure_time": time,
                    "stop_id": self._stop_id(int(pattern.stops[place]), platform),
                    "stop_sequence": place + 1,
                }
            )

    def _add_shape(self, shape_id: str, pattern: Pattern) -> None:
        points = project(pattern_shape(self.network, pattern), self.crs, LONLAT)
        self.tables["shapes"] += [
            {
                "shape_id": shape_id,
                "shape_pt_lat": f"{latitude:.6f}",
                "shape_pt_lon": f"{longitude:.6f}",
                "shape_pt_sequence": sequence,
            }
            for sequence, (longitude, latitude) in enumerate(points.tolist(), start=1)
        ]

    def _stop_id(self, stop: int, platform: int) -> str:
        """The id of a platform, or of a stop without one. It joins stops.txt when first asked for."""
        if (stop, platform) not in self._stop_ids:
            stop_id, name, xy = _boarding_place(self.network, stop, platform)
            while stop_id in self._stop_ids.values():  # a stop and a platform may share an id
                stop_id += "_"
            self._stop_ids[stop, platform] = stop_id
            longitude, latitude = (f"{degrees:.6f}" for degrees in project(xy, self.crs, LONLAT)[0])
            self.tables["stops"].append(
                {"stop_id": stop_id, "stop_name": name, "stop_lat": latitude, "stop_lon": longitude}
            )
        return self._stop_ids[stop, platform]


def _boarding_place(network: Network, stop: int, platform: int) -> tuple[str, str, Floats]:
    """The id, name and place of where a bus calls."""
    platforms = network.platforms
    if platforms is None or platform < 0:
        return network.stops.ids[stop], stop_name(network, stop), network.stops.xy[stop]
    name = platforms.names[platform].strip() or stop_name(network, stop)
    return platforms.ids[platform], name, platforms.xy[platform]


def _front_matter(problem: Problem, crs: str) -> dict[str, list[Row]]:
    """The agency, the calendar and the credits. Service runs from the day planned for to a year from now."""
    longitude = project(problem.network.stops.xy.mean(axis=0), crs, LONLAT)[0, 0]
    source, today = problem.provenance, date.today()
    day = date.fromisoformat(source.date) if source.date else None
    weekdays = [day.weekday()] if day and day.weekday() >= 5 else range(5)
    first = min(day or today, today - timedelta(days=today.weekday()))
    last = max(day or today, today) + timedelta(days=365)
    agency = {
        "agency_id": _ID,
        "agency_name": f"{problem.name}: planned network",
        "agency_url": _NO_URL,
        "agency_timezone": source.timezone or f"Etc/GMT{-round(longitude / 15):+d}",  # signs run backwards
    }
    calendar = {
        "service_id": _ID,
        **{name: int(number in weekdays) for number, name in enumerate(_WEEKDAYS)},
        "start_date": f"{first:%Y%m%d}",
        "end_date": f"{last:%Y%m%d}",
    }
    tables: dict[str, list[Row]] = {"agency": [agency], "calendar": [calendar]}
    if source.credits:
        tables["attributions"] = [{"organization_name": text, "is_producer": 1} for text in source.credits]
    return tables


def _clock(seconds: int) -> str:
    return f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"


def _csv(rows: list[Row]) -> bytes:
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(rows[0])
    # GTFS allows neither line breaks in a field nor the mark that a misread encoding leaves.
    writer.writerows(
        [" ".join(str(cell).replace("\ufffd", "?").split()) for cell in r.values()] for r in rows
    )
    return text.getvalue().encode(errors="replace")
