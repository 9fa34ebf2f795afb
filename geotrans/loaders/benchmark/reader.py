"""Benchmark instances, as three tables (nodes, links, demand) or as Mumford's three matrices."""

import re
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from geotrans.errors import InputError
from geotrans.loaders.benchmark.layouts import Instance, read_matrices, read_tables
from geotrans.loaders.layers.crs import metric_crs_around, project_input, resolve_crs
from geotrans.model import Assumptions, Demand, Links, Network, Problem, Provenance, Rules, Walks, Zones
from geotrans.model.inputs import Inputs
from geotrans.shipped import shipped

_FILE_NAME = re.compile(r"(.*?)[ _.-]*(nodes|links|demand|coords|traveltimes)\.(txt|csv|tsv)", re.IGNORECASE)
_TABLES = ("nodes", "links", "demand")

# Routes, and least and most stops on each, as in Mumford (2013). An instance is known by its stops,
# two-way links and trips, so that it keeps its rules under any name and another never inherits them.
_PUBLISHED_RULES = {
    (15, 21, 15_570): (6, 2, 8),
    (30, 90, 342_160): (12, 2, 15),
    (70, 210, 1_926_170): (15, 10, 30),
    (110, 385, 4_847_900): (56, 10, 22),
    (127, 425, 6_394_950): (60, 12, 25),
}


def is_benchmark(path: str | Path) -> bool:
    """Whether this is "mandl", a folder of benchmark files, one of those files, or their common prefix."""
    return bool(_instances(path))


def read_benchmark(
    path: str | Path, assumptions: Mapping[str, Any] | None = None, inputs: Inputs | None = None
) -> Problem:
    """A benchmark under the literature's assumptions, but for those given, and with its published rules."""
    inputs, notes = inputs or Inputs(), list[str]()
    name, files = _only_instance(path)
    instance = (read_matrices if "traveltimes" in files else read_tables)(files, inputs, notes)
    if inside := instance.trips.trace():
        notes.append(f"Left out {inside:,.6g} trips from a stop to itself.")
        np.fill_diagonal(instance.trips, 0)
    if not instance.trips.any():
        raise InputError(f"{files['demand'].name} holds no trips between different stops. Check the file.")
    assumed = replace(Assumptions.of_benchmarks(), **(assumptions or {}))
    network = _network(instance, assumed.dwell_minutes, name, inputs, notes)
    stops, trips = network.stops, instance.trips
    zones = Zones(stops.ids, stops.xy, population=trips.sum(axis=1), jobs=trips.sum(axis=0))
    return Problem(
        name=name,
        network=network,
        demand=Demand(zones, trips, Walks.in_place(len(stops))),
        assumptions=assumed,
        rules=_published_rules(network, float(trips.sum())),
        provenance=Provenance(tuple(notes), files=tuple(str(file.resolve()) for file in files.values())),
    )


def _instances(source: str | Path) -> dict[str, dict[str, Path]]:
    """The files, by kind, of each instance that a path could mean."""
    path = shipped("mandl") if str(source).casefold() == "mandl" else Path(source)
    found: dict[str, dict[str, Path]] = {}
    try:
        folder = path if path.is_dir() else path.parent
        for file in sorted(folder.iterdir()):
            if (match := _FILE_NAME.fullmatch(file.name)) and not file.name.startswith("."):
                found.setdefault(match[1].casefold(), {})[match[2].casefold()] = file
    except (OSError, ValueError):
        return {}
    # Nodes and links with no demand are a road network, unless they are text files as benchmarks are.
    found = {
        prefix: files
        for prefix, files in found.items()
        if len(files) > 1 and ("demand" in files or all(file.suffix == ".txt" for file in files.values()))
    }
    if folder == path:
        return found
    return {
        prefix: files
        for prefix, files in found.items()
        if path in files.values() or (prefix == path.name.casefold().rstrip(" _.-") and not path.exists())
    }


def _only_instance(path: str | Path) -> tuple[str, dict[str, Path]]:
    found = _instances(path)
    if not found:
        raise InputError(
            f"{path} is not a benchmark. Give a folder with NAME_nodes.txt, NAME_links.txt and "
            "NAME_demand.txt, or with NAMECoords.txt, NAMETravelTimes.txt and NAMEDemand.txt."
        )
    names = [next(iter(files.values())).name[: len(prefix)] for prefix, files in found.items()]
    if len(found) > 1:
        raise InputError(
            f"{path} holds several benchmarks: {', '.join(names)}. Name one, as in {Path(path) / names[0]}."
        )
    (files,) = found.values()
    needed = ("traveltimes", "demand") if {"traveltimes", "coords"} & set(files) else _TABLES
    if missing := [kind for kind in needed if kind not in files]:
        present = " and ".join(file.name for file in files.values())
        raise InputError(f"{path} has {present}, but no {missing[0]} file. Put it beside them.")
    return names[0] or files["demand"].resolve().parent.name, files


def _network(
    instance: Instance, dwell_minutes: float, name: str, inputs: Inputs, notes: list[str]
) -> Network:
    minutes, stops, crs = instance.minutes, instance.stops, None
    ends = np.array(sorted(minutes), np.int32).reshape(-1, 2)
    if inputs.crs is not None:
        xy = stops.xy[:, ::-1] if "source" in inputs.swap_xy else stops.xy
        stated = resolve_crs(xy, None, name, "source", inputs, notes)
        crs = metric_crs_around(xy, stated, name, "source")
        stops = replace(stops, xy=project_input(xy, stated, crs, name, "source"))
    running_minutes = np.array([minutes[tail, head] for tail, head in ends.tolist()])
    return Network(stops, Links(ends, running_minutes + dwell_minutes), crs)


def _published_rules(network: Network, trips: float) -> Rules:
    published = _PUBLISHED_RULES.get((len(network.stops), len(network.links) // 2, round(trips)))
    if published is None:
        return Rules()
    routes, min_stops, max_stops = published
    return Rules(min_routes=routes, max_routes=routes, min_stops=min_stops, max_stops=max_stops)
