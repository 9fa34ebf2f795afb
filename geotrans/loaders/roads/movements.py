"""GMNS's movement.csv, which lists the turns that may be made, as the turns that a bus may not make."""

from collections import defaultdict

import numpy as np

from geotrans.city.streets.geometry import Indices
from geotrans.loaders.roads.uses import Uses
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Table
from geotrans.model import Ragged, Streets
from geotrans.wording import counted

MOVEMENT_COLUMNS = ("node_id", "ib_link_id", "ob_link_id")


def banned_turns(
    movements: Table, uses: Uses, *, links: Table, link_arcs: Indices, streets: Streets, notes: list[str]
) -> Ragged:
    """From a link with movements at a node, only those are allowed. `link_arcs` is -1 for one left out."""
    inbound = _arcs(movements, "ib_link_id", links, link_arcs, ("to_node_id", "from_node_id"))
    outbound = _arcs(movements, "ob_link_id", links, link_arcs, ("from_node_id", "to_node_id"))
    if column := movements.find("allowed_uses"):
        outbound[~uses.for_buses(column)] = -1
    allowed = set(zip(inbound.tolist(), outbound.tolist(), strict=True))
    drivable, heads, tails = np.isfinite(streets.bus_minutes).ravel(), streets.arc_heads, streets.arc_tails
    leaving = defaultdict(list)
    for arc in np.flatnonzero(drivable).tolist():
        leaving[tails[arc]].append(arc)
    turns = (
        (before, after)
        for before in np.unique(inbound[inbound >= 0]).tolist()
        if drivable[before]
        for after in leaving[heads[before]]
    )
    banned = [turn for turn in turns if turn not in allowed]
    notes.append(f"Banned {counted(len(banned), 'turn')} that {movements.label} does not list for buses.")
    return Ragged.of_indices(banned)


def _arcs(movements: Table, name: str, links: Table, link_arcs: Indices, ends: tuple[str, str]) -> Indices:
    """The arc of each movement's link, or -1. It runs as the link does if the node is the first of `ends`."""
    named = movements.require(name)
    rows = named.positions(cells.IdIndex(links.require("link_id").unique_ids()))
    node = movements.require("node_id").map(cells.loose_id, object)
    along, against = (links.require(end).map(cells.loose_id, object)[rows] == node for end in ends)
    named.refuse((rows >= 0) & ~along & ~against, "does not touch the row's node. Correct it.")
    return np.where((rows >= 0) & (link_arcs[rows] >= 0), link_arcs[rows] ^ ~along, -1)
