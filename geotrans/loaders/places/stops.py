"""The --stops input: a layer of points or a table with coordinates."""

import numpy as np

from geotrans.errors import InputError
from geotrans.loaders.layers.reader import centres, read_layer
from geotrans.loaders.layers.request import Request
from geotrans.loaders.od.tables import TripTable
from geotrans.loaders.tables.id_columns import choose_id_column, ids_of
from geotrans.loaders.tables.table import Table
from geotrans.model import Flags, Stops
from geotrans.model.inputs import Inputs
from geotrans.wording import counted

_IDS = ("stop_id", "atco_code", "stop_code", "stop_no", "stop_number", "node_id")
_NAMES = ("stop_name", "name", "common_name", "nome", "nombre", "nom", "label")


def read_stops(inputs: Inputs, crs: str, notes: list[str], od: TripTable | None = None) -> Stops:
    """A stop for each point, in `crs`. An OD table between stops shows which column holds their ids."""
    request = Request("stops", inputs.stops_layer, (0,), (*_IDS, "id", *_NAMES))
    layer = read_layer(inputs.stops, request, inputs, notes, lambda table: _boarding_places(table, notes))
    table, xy = layer.table, centres(layer.shapes_in(crs))
    column = choose_id_column(table, inputs.stop_id, "--stop-id", _IDS, od.lies_among if od else None)
    terminal = table.find("terminal", "is_terminal", "terminus")
    required = table.find("required", "must_serve")
    ends = terminal.flags() if terminal else np.zeros(len(table), bool)
    if terminal and not ends.any():
        notes.append(f"Column {terminal.name} of {table.label} marks no stop, so routes may end at any.")
    return Stops(
        ids=ids_of(table, column, inputs.stop_id, "--stop-id", notes),
        names=tuple(table.texts(*_NAMES)),
        xy=xy,
        terminal=ends if ends.any() else ~ends,
        required=required.flags() if required else np.zeros(len(table), bool),
    )


def _boarding_places(table: Table, notes: list[str]) -> Flags:
    """All but the stations, entrances and inner nodes of a GTFS stops.txt."""
    kind = table.find("location_type")
    if kind is None or not kind.is_numeric() or not (others := kind.numbers() > 0).any():
        return np.ones(len(table), bool)
    if others.all():
        raise InputError(f"{table.label} holds only stations and entrances. Give the stops themselves.")
    left_out = counted(others.sum(), "station or entrance", "stations and entrances")
    notes.append(f"Left out {left_out} in {table.label}.")
    return ~others
