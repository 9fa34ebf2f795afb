"""Reads whatever a user gives as routes: a file, a layer, a plan, lines or lists of stop ids."""

import os
from pathlib import Path
from typing import Any

from geotrans.errors import InputError, suggest
from geotrans.model import Line, Plan, Problem, RouteSet
from geotrans.model.inputs import is_collection

_LAYER_SUFFIXES = {".gpkg", ".geojson", ".json", ".shp", ".fgb", ".kml"}


def read_routes(routes: Any, problem: Problem) -> list[RouteSet]:
    """Every route set in `routes`, as lines on the problem's network."""
    if isinstance(routes, str | os.PathLike):
        return _read_file(Path(routes), problem)
    if is_collection(routes) or hasattr(routes, "geometry"):
        from geotrans.loaders.geopackage import read_lines

        return [read_lines(_file_if_ours(routes), problem)]
    if isinstance(routes, Plan):
        routes = routes.lines
    if not isinstance(routes, list | tuple) or not routes:
        raise InputError(
            "Give the routes as a path, a layer, a plan, or a list of lines or of lists of stop ids."
        )
    lines = tuple(
        route if isinstance(route, Line) else _line_through(problem, route, number)
        for number, route in enumerate(routes, 1)
    )
    problem.check_lines(lines)
    return [RouteSet("", lines)]


def _file_if_ours(layer: Any) -> Any:
    """The path in place of a plan.gpkg's open routes, since the file also holds the exact lines."""
    from geotrans.loaders.geopackage import is_ours

    ours = is_collection(layer) and layer.name == "routes" and is_ours(Path(layer.path))
    return Path(layer.path) if ours else layer


def _read_file(path: Path, problem: Problem) -> list[RouteSet]:
    # Each reader is imported when its turn comes, since route text needs no GIS library.
    if not path.exists():
        raise InputError(f"{path} does not exist. Give a file of routes.")
    if path.is_dir() or path.suffix.casefold() == ".zip":
        from geotrans.loaders.today.other_feed import read_feed_lines

        return [read_feed_lines(path, problem)]
    if path.suffix.casefold() in _LAYER_SUFFIXES:
        from geotrans.loaders.geopackage import read_lines

        return [read_lines(path, problem)]
    from geotrans.loaders.route_text.reader import read_route_text

    return read_route_text(path, problem)


def _line_through(problem: Problem, ids: Any, number: int) -> Line:
    index = problem.network.stops.index
    if isinstance(ids, str) or not hasattr(ids, "__iter__"):
        raise InputError(f"Route {number} is {ids!r}. Give each route as a list of stop ids.")
    names = [str(name) for name in ids]
    for name in names:
        if name not in index:
            raise InputError(f'Route {number}: there is no stop "{name}". {suggest(name, index)}')
    try:
        return problem.network.line([index[name] for name in names])
    except InputError as error:
        raise InputError(f"Route {number}: {error}") from error
