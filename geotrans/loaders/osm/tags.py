"""What the tags of OpenStreetMap mean for a bus and for someone on foot."""

import math
import re
from collections.abc import Mapping
from typing import NamedTuple

from geotrans.loaders.osm.speed_limits import limit_facing
from geotrans.model import RoadClass

Tags = Mapping[str, str]

_ROADS = {
    "motorway": RoadClass.MOTORWAY,
    "trunk": RoadClass.ARTERIAL,
    "primary": RoadClass.ARTERIAL,
    "secondary": RoadClass.ARTERIAL,
    "busway": RoadClass.ARTERIAL,
    "bus_guideway": RoadClass.ARTERIAL,
    "tertiary": RoadClass.COLLECTOR,
    "unclassified": RoadClass.LOCAL,
    "residential": RoadClass.LOCAL,
    "road": RoadClass.LOCAL,
    "living_street": RoadClass.SERVICE,
    "service": RoadClass.SERVICE,
}
_PATHS = {"pedestrian", "footway", "path", "steps", "cycleway", "track", "bridleway", "corridor", "platform"}
HIGHWAYS = frozenset({*_ROADS, *_PATHS})
_NOT_WALKED = {"motorway", "bus_guideway"}
_NOT_FOR_BUSES = {"parking_aisle", "driveway", "drive-through", "emergency_access", "alley", "slipway"}
_BUS_KEYS = ("bus", "psv", "motor_vehicle", "vehicle", "access")  # the most specific first
_OPEN = {"yes", "designated", "permissive", "official", "destination", "bus", "psv", "unknown"}
_SHUT = {
    "no", "private", "agricultural", "forestry", "delivery", "emergency", "military", "permit", "customers",
}  # fmt: skip
_BLOCKS = {
    "bollard", "block", "jersey_barrier", "planter", "cycle_barrier", "kissing_gate", "stile", "debris",
    "turnstile", "full-height_turnstile", "motorcycle_barrier", "horse_stile", "log",
}  # fmt: skip
_BUS_LANE_KEYS = ("lanes:bus", "lanes:psv")
_SMALLEST_BUS_METRES = {"maxheight": 3.0, "maxwidth": 2.3, "maxlength": 8.0}


class WayRules(NamedTuple):
    road_class: RoadClass
    bus_forth: bool
    bus_back: bool
    walkable: bool
    limit_kmh: float  # NaN where none is posted
    back_limit_kmh: float
    slip_road: bool = False


def way_rules(tags: Tags) -> WayRules | None:
    """Who may use a way, or None where it is no street or path."""
    highway = tags.get("highway", "").removesuffix("_link")
    if highway not in HIGHWAYS:
        return None
    directed = [_facing(tags, suffix) for suffix in (":forward", ":backward")]
    forth, back = (
        allowed and _bus_may_use(highway, own)
        for allowed, own in zip(_bus_directions(tags), directed, strict=True)
    )
    road_class = _ROADS.get(highway, RoadClass.PATH)
    if (forth or back) and _bus_is_invited(tags):
        road_class = min(road_class, RoadClass.COLLECTOR)
    limits = limit_facing(tags, "forward"), limit_facing(tags, "backward")
    return WayRules(road_class, forth, back, _may_walk(highway, tags), *limits, tags["highway"] != highway)


def is_oneway(tags: Tags) -> bool:
    """Whether cars may go only one way, whichever that is."""
    return tags.get("oneway", _implied_oneway(tags)).lower() in ("yes", "true", "1", "-1", "reverse")


def is_restrictive(key: str, value: str) -> bool:
    """Whether a tag takes something away from those whom it binds."""
    if key.startswith("oneway"):
        return value != "no"
    return value.startswith(("no_", "only_")) or value in _SHUT


def blocks_buses(tags: Tags) -> bool:
    """Whether a node is a barrier that a bus cannot pass."""
    if "barrier" not in tags or tags["barrier"] in ("bus_trap", "sump_buster") or _bus_is_invited(tags):
        return False
    access = _access(tags, _BUS_KEYS)
    return _too_small(tags) or (tags["barrier"] in _BLOCKS if access is None else not access)


def is_bus_stop(tags: Tags) -> bool:
    if tags.get("bus") == "no" or tags.get("disused") == "yes":
        return False
    if tags.get("highway") == "bus_stop":
        return True
    for_buses = "yes" in (tags.get("bus"), tags.get("trolleybus")) or (
        tags.get("highway") == "platform" and "railway" not in tags
    )
    return for_buses and tags.get("public_transport", tags.get("highway")) in ("platform", "stop_position")


def bus_restriction(tags: Tags) -> str | None:
    """The kind of turn restriction that binds a bus, such as no_left_turn, if any."""
    exempt = {mode.strip() for mode in re.split("[;,]", tags.get("except", ""))} & {"bus", "psv"}
    general = None if exempt else tags.get("restriction:motor_vehicle", tags.get("restriction"))
    kind = tags.get("restriction:bus", tags.get("restriction:psv", general))
    if not kind or not kind.startswith(("no_", "only_")) or kind.endswith("_on_red"):
        return None
    return kind if tags.get("type") in ("restriction", "restriction:bus", "restriction:psv") else None


def _facing(tags: Tags, suffix: str) -> Tags:
    """The tags as they hold in one direction."""
    own = {key: tags[key + suffix] for key in _BUS_KEYS if key + suffix in tags}
    return {**tags, **own} if own else tags


def _access(tags: Tags, keys: tuple[str, ...]) -> bool | None:
    """What the most specific access tag says, or None where none speaks."""
    for key in keys:
        if value := tags.get(key):
            values = {part.strip() for part in value.split(";")}
            if values & (_OPEN | _SHUT):
                return bool(values & _OPEN)
    return None


def _bus_is_invited(tags: Tags) -> bool:
    return bool(_access(tags, _BUS_KEYS[:2])) or tags.get("service") in ("bus", "busway")


def _bus_may_use(highway: str, tags: Tags) -> bool:
    if tags.get("area") == "yes" or highway in ("steps", "platform", "corridor") or is_bus_stop(tags):
        return False
    if _bus_is_invited(tags):
        return True
    if highway in ("busway", "bus_guideway"):
        return _access(tags, _BUS_KEYS[:2]) is not False
    if highway in _PATHS or tags.get("service") in _NOT_FOR_BUSES or _too_small(tags):
        return False
    return _access(tags, _BUS_KEYS) is not False


def _implied_oneway(tags: Tags) -> str:
    is_motorway = tags.get("highway", "").startswith("motorway")
    return "yes" if is_motorway or tags.get("junction") in ("roundabout", "circular") else "no"


def _bus_directions(tags: Tags) -> tuple[bool, bool]:
    own = tags.get("oneway:bus", tags.get("oneway:psv"))
    oneway = own or tags.get("oneway:motor_vehicle", tags.get("oneway", _implied_oneway(tags)))
    if oneway == "reversible":  # its direction changes with the hour, so no timetable can rely on it
        return False, False
    if oneway in ("yes", "true", "1"):
        return True, own is None and _has_contraflow(tags, "backward")
    if oneway in ("-1", "reverse"):
        return own is None and _has_contraflow(tags, "forward"), True
    return True, True


def _has_contraflow(tags: Tags, direction: str) -> bool:
    return (
        any(tags.get(key, "").startswith("opposite") for key in ("busway", "busway:left", "busway:right"))
        or any(tags.get(f"{key}:{direction}", "0") != "0" for key in _BUS_LANE_KEYS)
        or any("designated" in tags.get(f"{mode}:lanes:{direction}", "") for mode in ("bus", "psv"))
        or bool(_access(tags, (f"bus:{direction}", f"psv:{direction}")))
    )


def _too_small(tags: Tags) -> bool:
    return any(
        _metres(tags[key]) < least
        for size, least in _SMALLEST_BUS_METRES.items()
        for key in (size, f"{size}:physical")
        if key in tags
    )


def _metres(text: str) -> float:
    """A length such as 2.8, "2,8 m" or 6'6". Unreadable is unlimited."""
    if feet := re.fullmatch(r"(\d+)'\s*(?:(\d+)\"?)?", text):
        return 0.3048 * int(feet[1]) + 0.0254 * int(feet[2] or 0)
    metres = re.fullmatch(r"(\d+(?:[.,]\d+)?)\s*m?", text)
    return float(metres[1].replace(",", ".")) if metres else math.inf


def _may_walk(highway: str, tags: Tags) -> bool:
    if (foot := _access(tags, ("foot",))) is not None:
        return foot
    # Those who live or work on a private street walk along it, and a bus gate shuts out only cars.
    shut = tags.get("access") in ("no", "military") and not _bus_is_invited(tags)
    return not (highway in _NOT_WALKED or tags.get("motorroad") == "yes" or shut)
