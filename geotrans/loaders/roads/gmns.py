"""The General Modeling Network Specification: a folder with link.csv, node.csv and their optional tables."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from geotrans.errors import InputError
from geotrans.loaders.layers.reader import Layer, located, read_wkt
from geotrans.loaders.layers.request import Geometries, Request
from geotrans.loaders.roads.movements import MOVEMENT_COLUMNS
from geotrans.loaders.roads.node_ids import line_tips
from geotrans.loaders.roads.uses import Uses
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.delimited import read_delimited
from geotrans.loaders.tables.table import Table
from geotrans.model import Flags, Floats, limits
from geotrans.model.inputs import Inputs, Source
from geotrans.wording import counted

_NODE_COLUMNS = ("node_id", "x_coord", "y_coord")
_MOST_MOVEMENT_BYTES = 2**29
_ENDS = ("from_node_id", "to_node_id")


def is_gmns(source: Source) -> bool:
    """Whether this is a folder with link.csv and node.csv, or one of those two files."""
    if not isinstance(source, str | os.PathLike):
        return False
    files = _files(Path(source))
    return {"link", "node"} <= set(files) and (
        Path(source).is_dir() or Path(source) in (files["link"], files["node"])
    )


def read_gmns(source: Source, request: Request, inputs: Inputs, notes: list[str]) -> tuple[Layer, Inputs]:
    """The links as lines, and the inputs with what config.csv adds to them."""
    files = _files(Path(source))
    inputs = _configured(files.get("config"), inputs, notes)
    nodes = read_delimited(files["node"], inputs, notes, _NODE_COLUMNS)
    links = read_delimited(files["link"], inputs, notes, ("link_id", *_ENDS))
    if not len(links):
        raise InputError(f"{links.label} has no rows. Check that the file is whole.")
    index = cells.IdIndex(nodes.require("node_id").unique_ids())
    ends = np.column_stack([links.require(name).positions(index) for name in _ENDS])
    for name, positions in zip(_ENDS, ends.T, strict=True):
        links.require(name).refuse(positions < 0, f"is not in {nodes.label}. Add it there or delete the row.")
    xy = np.column_stack([nodes.require(name, name[0]).finite(".") for name in _NODE_COLUMNS[1:]])
    lines = _from_tail_to_head(_drawn(links, files.get("geometry"), inputs, notes), xy[ends])
    connectors = np.logical_or(*_centroids(nodes)[ends.T])
    if connectors.all():
        raise InputError(f"Every link of {links.label} touches a centroid. Check {nodes.label}.")
    if connectors.any():
        notes.append(
            f"Left out {counted(connectors.sum(), 'link')} of {links.label} leading to zone centroids."
        )
    return located(Layer(links, request.role, lines).take(~connectors), request, inputs, notes), inputs


def read_uses(source: Source, inputs: Inputs, notes: list[str]) -> Uses:
    """The groups of uses in use_group.csv, if there is one."""
    path = _files(Path(source)).get("use_group")
    return Uses.of_groups(read_delimited(path, inputs, notes, ("use_group", "uses"))) if path else Uses()


def read_movements(source: Source, inputs: Inputs, notes: list[str]) -> Table | None:
    path = _files(Path(source)).get("movement")
    if path is None or not path.stat().st_size:
        return None
    limits.check_size(path.stat().st_size, _MOST_MOVEMENT_BYTES, "bytes", path.name, "Cut the network down.")
    return read_delimited(path, inputs, notes, MOVEMENT_COLUMNS)


def _files(path: Path) -> dict[str, Path]:
    folder = path if path.is_dir() else path.parent
    files = (file for file in sorted(folder.glob("*")) if file.suffix.casefold() == ".csv")
    return {file.stem.casefold().removesuffix("s"): file for file in files}


def _configured(path: Path | None, inputs: Inputs, notes: list[str]) -> Inputs:
    config = path and read_delimited(path, inputs, notes, ("dataset_name", "speed", "crs"))
    if not config:
        return inputs
    speed, crs = config.texts("speed")[0], config.texts("crs")[0]
    unit = {"mph": "mph", "kph": "kmh", "kmh": "kmh", "kmph": "kmh"}.get(cells.fold(speed))
    return replace(inputs, speed_unit=inputs.speed_unit or unit, crs=inputs.crs or crs or None)


def _drawn(links: Table, shared: Path | None, inputs: Inputs, notes: list[str]) -> Geometries:
    """Each link's own geometry, or the one in geometry.csv that it names, or None."""
    own, key = links.find("geometry", "wkt"), links.find("geometry_id")
    lines = read_wkt(own) if own else np.full(len(links), None, object)
    if key and shared:
        table = read_delimited(shared, inputs, notes, ("geometry_id", "geometry"))
        rows = key.positions(cells.IdIndex(table.require("geometry_id").unique_ids()))
        key.refuse((rows < 0) & ~key.blank(), f"is not in {table.label}. Add it there or empty the cell.")
        wanting = shapely.is_missing(lines) & (rows >= 0)
        lines[wanting] = read_wkt(table.require("geometry"))[rows[wanting]]
    return lines


def _from_tail_to_head(lines: Geometries, ends_xy: Floats) -> Geometries:
    """Lines that run the way their links do. A link with none is straight."""
    drawn = (shapely.get_dimensions(lines) == 1) & ~shapely.is_empty(lines)
    lines = np.where(drawn, lines, shapely.linestrings(ends_xy))
    tips = line_tips(lines)
    with np.errstate(invalid="ignore", over="ignore"):  # broken coordinates are refused later
        forth, back = (np.abs(points - ends_xy).sum(axis=(1, 2)) for points in (tips, tips[:, ::-1]))
    return np.where(back < forth, shapely.reverse(lines), lines)


def _centroids(nodes: Table) -> Flags:
    if flag := nodes.find("is_centroid", "centroid"):
        return flag.flags()
    return np.array(["centroid" in text.casefold() for text in nodes.texts("node_type")], bool)
