"""Gathers the data that the map's scripts draw."""

from typing import Any

import numpy as np

from geotrans.exporters.colours import FREQUENCY_LOOKS, GAIN_CLASSES, LOAD_COLOUR, WATER_COLOUR
from geotrans.exporters.figures import as_timetabled, curve_axes, figures
from geotrans.exporters.geometry import pattern_shape
from geotrans.exporters.names import stop_name
from geotrans.exporters.settings import settings_in_words
from geotrans.exporters.summary import notes_of, plain, warnings_of
from geotrans.exporters.webmap.appraised import appraisal_content
from geotrans.exporters.webmap.networks import Networks
from geotrans.exporters.webmap.plane import Plane
from geotrans.exporters.webmap.zones import zone_content
from geotrans.model import Network, Plan, Problem, RoadClass


def map_content(plan: Plan) -> dict[str, Any]:
    plan = plan if plan.alternatives else as_timetabled(plan)  # they have no timetables to compare
    problem, plane = plan.problem, Plane(plan.problem.network)
    return {
        **ground_content(problem, plane, outlined=bool(plan.today or plan.appraisal)),
        "subtitle": _subtitle(plan),
        **Networks(problem.network, plane).content(plan),
        "previous": plain(plan.previous),
        "figures": {key: figure._asdict() for key, figure in figures(plan).items()},
        "curve": curve_axes(plan),
        "appraisal": appraisal_content(plan, plane),
        "frequencyLooks": [look._asdict() for look in FREQUENCY_LOOKS.values()],
        "warnings": warnings_of(plan),
        "notes": notes_of(plan),
        "settings": settings_in_words(plan),
    }


def ground_content(problem: Problem, plane: Plane, *, outlined: bool) -> dict[str, Any]:
    """What lies beneath every network of a problem. With `outlined`, its zones have areas to fill."""
    network = problem.network
    fixed = [pattern_shape(network, line.patterns[0]) for line in problem.fixed_lines if line.mode != "bus"]
    kept = [each for line in problem.fixed_lines if line.mode == "bus" for each in line.patterns]
    return {
        "name": problem.name,
        "city": problem.is_city,
        "modelled": problem.demand.modelled,
        "streets": _streets(network, plane),
        "stops": {
            "xy": plane.points(network.stops.xy),
            "ids": None if network.streets else network.stops.ids,
            "names": [stop_name(network, stop) for stop in range(len(network.stops))],
        },
        "platforms": network.platforms and plane.points(network.platforms.xy),
        "fixed": plane.polylines(fixed),
        "kept": plane.polylines([pattern_shape(network, pattern) for pattern in kept]),
        "water": plane.polylines(network.streets.water if network.streets else []),
        "waterColour": WATER_COLOUR,
        "zones": zone_content(problem, plane, outlined),
        "gainClasses": plain(GAIN_CLASSES),
        "loadColour": LOAD_COLOUR,
    }


def _subtitle(plan: Plan) -> str:
    source = plan.problem.provenance
    parts = [plan.title if plan.title not in ("", plan.problem.name) else "Bus network plan"]
    if plan.problem.is_city:
        parts += [source.period.replace("-", "\N{EN DASH}"), source.date or ""]
    return " \N{MIDDLE DOT} ".join(filter(None, parts))


def _streets(network: Network, plane: Plane) -> dict[str, Any]:
    """The base map. Without streets it shows the links, one for each pair of stops."""
    if streets := network.streets:
        return plane.polylines(streets.shapes) | {
            "classes": streets.road_class.tolist(),
            "names": streets.names,
        }
    pairs = np.unique(np.sort(network.links.ends, axis=1), axis=0)
    links = plane.polylines(list(network.stops.xy[pairs]))
    return links | {"classes": [RoadClass.COLLECTOR] * len(pairs), "names": []}
