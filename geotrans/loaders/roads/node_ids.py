"""The node numbers that travel models give the ends of each link. Where they exist, they say what meets."""

import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from geotrans.loaders.layers.request import Geometries
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Table
from geotrans.model import Floats

NODE_COLUMNS = (
    ("from_node_id", "to_node_id"), ("from_node", "to_node"), ("a_node", "b_node"), ("a", "b"), ("u", "v"),
    ("from_id", "to_id"), ("fnode", "tnode"), ("start_node", "end_node"), ("fromnodeno", "tonodeno"),
    ("inode", "jnode"), ("source", "target"), ("from", "to"),
)  # fmt: skip
_SAME_NODE_METRES = 50.0  # models draw a link up to a junction's edge

Ends = NDArray[np.int64]  # (rows, 2) nodes


def numbered_ends(table: Table, lines: Geometries, notes: list[str]) -> tuple[Geometries, Ends | None]:
    """The lines, each drawn from its first node to its second, and those nodes if the table names them."""
    # In osmnx's undirected layers, u and v are in no order, and from and to keep that of the traffic.
    is_osmnx = table.find("u") and table.find("osmid")
    for names in (("from", "to"), *NODE_COLUMNS) if is_osmnx else NODE_COLUMNS:
        tail, head = (table.find(name) for name in names)
        if tail is None or head is None or tail.blank().any() or head.blank().any():
            continue
        ids = np.column_stack([column.map(cells.loose_id, object) for column in (tail, head)])
        ends = pd.factorize(ids.ravel())[0].reshape(-1, 2)
        tips = line_tips(lines)
        backward = _drawn_backward(ends, tips)
        tips[backward] = tips[backward, ::-1]
        if _agree(ends, tips) or names == NODE_COLUMNS[0]:
            notes.append(
                f"The roads of {table.label} meet at the nodes in columns {tail.name} and {head.name}."
            )
            return np.where(backward, shapely.reverse(lines), lines), ends
    return lines, None


def line_tips(lines: Geometries) -> Floats:
    """(lines, 2, 2): the first and last point of each."""
    counts = shapely.get_num_coordinates(lines)
    return shapely.get_coordinates(lines)[
        np.column_stack([np.cumsum(counts) - counts, np.cumsum(counts) - 1])
    ]


def spots_of(tips: Floats) -> Ends:
    """A number for each tip, the same for those on the same square metre."""
    return np.unique(np.round(tips.reshape(-1, 2)), axis=0, return_inverse=True)[1].reshape(-1, 2)


def node_positions(ends: Ends, tips: Floats) -> Floats:
    """Where the lines put each node."""
    middles = pd.DataFrame(tips.reshape(-1, 2)).groupby(ends.ravel()).median()
    return middles.reindex(range(ends.max() + 1), fill_value=0).to_numpy()


def _drawn_backward(ends: Ends, tips: Floats) -> NDArray[np.bool_]:
    """Both directions of a street often share one drawing. A node is where most of its links touch."""
    spots = spots_of(tips)
    pairs = ends[:, :, None] * (spots.max() + 1) + spots[:, None, :]
    _, pair, counts = np.unique(pairs, return_inverse=True, return_counts=True)
    votes = counts[pair].reshape(-1, 2, 2)
    return votes[:, 0, 1] + votes[:, 1, 0] > votes[:, 0, 0] + votes[:, 1, 1]


def _agree(ends: Ends, tips: Floats) -> bool:
    """Whether these are nodes and not house numbers, say: each in one place, and shared as places are."""
    gaps = np.linalg.norm(tips - node_positions(ends, tips)[ends], axis=2)
    return bool((gaps < _SAME_NODE_METRES).mean() > 0.95 and ends.max() <= 1.2 * spots_of(tips).max())
