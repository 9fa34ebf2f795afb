"""A plan for the sample town made without a search, and edits to a GeoPackage as a GIS would save them."""

from dataclasses import fields, is_dataclass, replace
from functools import cache
from pathlib import Path

import geopandas
import numpy as np
import pandas as pd
import pyogrio
from scipy.sparse import csr_array
from scipy.sparse.csgraph import dijkstra

from geotrans.loaders.geopackage.problem import read_stored_problem
from geotrans.model import Line, Pattern, Plan
from tests.exporters.plans import SEARCH, made_up_evaluation

# A plan for the sample town, with coarse zones to keep the file small. Never write it again.
VERSION_1 = Path(__file__).with_name("sample_town_v1.gpkg")


@cache
def town_plan():
    """Four routes, two lines today and a tram."""
    town = read_stored_problem(VERSION_1)
    lines = across_town(town, 6)
    stops = lines[0].stops[::3]
    tram = Line((Pattern(stops, np.full(len(stops) - 1, 2.0)),), "T", 10.0, 1.5, "tram")
    today = tuple(
        replace(line, buses=line.cycle_minutes(0.1) / 20, headway_minutes=20.0) for line in lines[4:]
    )
    town = replace(town, today=today, fixed_lines=(tram,))
    evaluation = made_up_evaluation(town, lines[:4], 15.0)
    evaluation = replace(evaluation, fixed_line_loads=made_up_evaluation(town, [tram], 1.0).line_loads)
    return Plan(town, lines[:4], evaluation, made_up_evaluation(town, today, 20.0), SEARCH)


def across_town(problem, count, seed=0):
    """Drivable lines along the quickest links between far-apart stops, with four buses each."""
    network, random, lines = problem.network, np.random.default_rng(seed), []
    graph = csr_array((network.links.minutes, network.links.ends.T), shape=(len(network.stops),) * 2)
    banned = set(map(tuple, network.banned_turns.tolist()))
    while len(lines) < count:
        origin, way = random.integers(len(network.stops)), [random.integers(len(network.stops))]
        parents = dijkstra(graph, indices=origin, return_predecessors=True)[1]
        while parents[way[-1]] >= 0:
            way.append(parents[way[-1]])
        if len(way) < 9 or banned & {(*w[i : i + 3],) for w in (way, way[::-1]) for i in range(len(way))}:
            continue
        ends = network.links.platforms[[network.links.index[way[i], way[i + 1]] for i in range(len(way) - 1)]]
        if (ends[1:, 0] == ends[:-1, 1]).all():
            line = network.line(way, str(len(lines) + 1))
            lines.append(replace(line, buses=4.0, headway_minutes=problem.cycle_minutes(line) / 4))
    return tuple(lines)


def edit(path, layer, change):
    """Save a layer again after `change`, which alters the frame or returns another."""
    frame = pyogrio.read_dataframe(path, layer=layer)
    changed = change(frame)
    frame = frame if changed is None else changed
    if frame.crs is None:
        frame = frame.set_crs('LOCAL_CS["plane",UNIT["metre",1]]')
    pyogrio.write_dataframe(frame, path, layer=layer)


def set_cells(path, layer, rows, **values):
    def change(frame):
        for name, value in values.items():
            frame.loc[np.atleast_1d(rows), name] = value

    edit(path, layer, change)


def add_row(path, layer, geometry, **values):
    def change(frame):
        row = geopandas.GeoDataFrame([values], geometry=[geometry], crs=frame.crs)
        return pd.concat([frame, row], ignore_index=True)

    edit(path, layer, change)


def delete_rows(path, layer, rows):
    edit(path, layer, lambda frame: frame.drop(index=rows))


def assert_same(one, other, place="value"):
    """Equal in every field, element and type, however deep."""
    assert type(one) is type(other) or isinstance(one, np.generic), place
    if is_dataclass(one):
        for field in fields(one):
            assert_same(getattr(one, field.name), getattr(other, field.name), f"{place}.{field.name}")
    elif isinstance(one, np.ndarray):
        np.testing.assert_array_equal(one, other, strict=True, err_msg=place)
    elif isinstance(one, tuple):
        for position, pair in enumerate(zip(one, other, strict=True)):
            assert_same(*pair, f"{place}[{position}]")
    else:
        assert one == other, place


def assert_drivable(problem, pattern):
    streets = problem.network.streets
    for hop, arcs in enumerate(pattern.arcs):
        assert np.isfinite(streets.bus_minutes.ravel()[arcs]).all()
        assert (streets.arc_heads[arcs[:-1]] == streets.arc_tails[arcs[1:]]).all()
        assert (arcs[[0, -1]] == problem.network.platforms.arc[pattern.platforms[hop : hop + 2]]).all()


def without_files(problem):
    return replace(problem, provenance=replace(problem.provenance, files=()))
