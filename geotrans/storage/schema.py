"""The layers and fields that planners see. Stored files hold these names, so add to them but rename none."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from geotrans.model.arrays import Floats
from geotrans.model.streets import Streets


@dataclass(frozen=True)
class Field:
    """A column of a layer."""

    kind: type  # str, int, float or bool
    title: str  # with its unit
    short: str = ""  # its name in a shapefile, where the full one is past ten letters
    digits: int = 1  # decimals shown of a float
    editable: bool = False  # whether geotrans reads an edit back
    preset: bool = False  # whether a new feature starts with this box ticked

    def shown(self, values: ArrayLike) -> NDArray[Any]:
        """The values as the layer holds them. The reader finds edits by comparing with these."""
        if self.kind is float:
            return np.round(np.asarray(values, np.float64), self.digits)
        return np.asarray(values, {str: object, int: np.int32, bool: np.bool_}[self.kind])


@dataclass(frozen=True, eq=False)
class Layer:
    """A table, with or without geometry."""

    name: str
    description: str
    fields: Mapping[str, Field]

    @property
    def editable(self) -> bool:
        return any(field.editable for field in self.fields.values())


def _line_fields(*, editable: bool) -> dict[str, Field]:
    return {
        "route_id": Field(int, "Number in this file"),
        "name": Field(str, "Route", editable=editable),
        "long_name": Field(str, "From and to"),
        "mode": Field(str, "Mode"),
        "colour": Field(str, "Colour"),
        "buses": Field(float, "Vehicles", digits=2, editable=editable),
        "headway_minutes": Field(float, "Headway (min)", "headway", 2, editable),
        "cycle_minutes": Field(float, "Cycle time (min)", "cycle_min"),
        "route_minutes": Field(float, "End to end (min)", "route_min"),
        "length_km": Field(float, "End to end (km)", digits=2),
        "boardings_per_hour": Field(float, "Boardings an hour", "boardings"),
        "peak_load_per_hour": Field(float, "Peak load (riders an hour)", "peak_load"),
        "load_factor": Field(float, "Peak load over places offered", "load_fact", 3),
        "stop_count": Field(int, "Stops, outward"),
        "stop_ids": Field(str, "Stop ids, outward"),
    }


ROUTES = Layer("routes", "The planned bus routes", _line_fields(editable=True))
TODAY = Layer("today", "Today's bus routes", _line_fields(editable=False))
FIXED_LINES = Layer("fixed_lines", "Rail, tram and ferry lines", _line_fields(editable=False))
ALTERNATIVES = Layer(
    "alternatives",
    "The routes of every point on a front or a fleet sweep",
    {"alternative": Field(int, "Point on the curve", "point"), **_line_fields(editable=False)},
)
STOPS = Layer(
    "stops",
    "Planning stops, each standing for the platforms that face each other",
    {
        "stop_id": Field(str, "Stop id"),
        "name": Field(str, "Name", editable=True),
        "terminal": Field(bool, "A route may end here", editable=True, preset=True),
        "required": Field(bool, "Must be served", editable=True),
        "routes": Field(str, "Routes that call"),
        "boardings_per_hour": Field(float, "Boardings an hour", "boardings"),
    },
)
PLATFORMS = Layer(
    "platforms",
    "The kerbs where vehicles stop",
    {
        "platform_id": Field(str, "Platform id", "platform"),
        "name": Field(str, "Name"),
        "stop_id": Field(str, "Planning stop"),
        "generated": Field(bool, "Proposed by geotrans"),
    },
)
LINKS = Layer(
    "links",
    "The hops between neighbouring stops from which routes are made",
    {
        "from_stop": Field(str, "From stop"),
        "to_stop": Field(str, "To stop"),
        "minutes": Field(float, "Time with dwell (min)", digits=2),
        "metres": Field(float, "Length (m)", digits=0),
    },
)
LINK_LOADS = Layer(
    "link_loads",
    "Bus riders between two stops, in one direction",
    {
        "from_stop": Field(str, "From stop"),
        "to_stop": Field(str, "To stop"),
        "routes": Field(str, "Routes"),
        "riders_per_hour": Field(float, "Riders an hour", "riders"),
        "buses_per_hour": Field(float, "Buses an hour", "buses_hour", 2),
    },
)
ZONES = Layer(
    "zones",
    "Where trips begin and end",
    {
        "zone_id": Field(str, "Zone id"),
        "population": Field(float, "Residents", editable=True),
        "jobs": Field(float, "Jobs", editable=True),
        "trips_from_per_hour": Field(float, "Trips from here an hour", "trips_from", 2, True),
        "trips_to_per_hour": Field(float, "Trips to here an hour", "trips_to", 2, True),
        "plan_minutes": Field(float, "Mean trip in the plan (min)", "plan_min", 2),
        "today_minutes": Field(float, "Mean trip today (min)", "today_min", 2),
        "gain_minutes": Field(float, "Gain against today (min)", "gain_min", 2),
    },
)
STREETS = Layer(
    "streets",
    "Street segments; forward is the direction in which each is drawn",
    {
        "street_id": Field(int, "Number in this file"),
        "name": Field(str, "Name", editable=True),
        "road_class": Field(str, "Class", editable=True),
        "bus_forward": Field(bool, "Open to buses, forward", "bus_fwd", editable=True, preset=True),
        "bus_backward": Field(bool, "Open to buses, backward", "bus_back", editable=True, preset=True),
        "forward_kmh": Field(float, "Bus speed, forward (km/h)", "fwd_kmh", editable=True),
        "backward_kmh": Field(float, "Bus speed, backward (km/h)", "back_kmh", editable=True),
        "walkable": Field(bool, "Open to walkers", editable=True, preset=True),
    },
)
WATER = Layer("water", "Rivers, lakes and the sea", {"area_km2": Field(float, "Area (km²)", digits=3)})
SUMMARY = Layer(
    "summary",
    "The run's settings and figures",
    {
        "section": Field(str, "Section"),
        "name": Field(str, "Name"),
        "number": Field(float, "Number", digits=6),
        "text": Field(str, "Text"),
    },
)
REPORT = Layer(
    "report",
    "What was dropped, merged, guessed or assumed, and whom to credit",
    {"kind": Field(str, "Kind"), "text": Field(str, "Text")},
)

# Between the items of a field that lists ids or names.
SEPARATOR = ", "


def street_kmh(streets: Streets) -> Floats:
    """(segments, 2) bus speeds forth and back; NaN where buses are barred or a segment takes no time."""
    minutes = streets.bus_minutes
    return 0.06 * streets.metres[:, None] / np.where(np.isfinite(minutes) & (minutes > 0), minutes, np.nan)
