"""The --od input, in any format."""

import os
from dataclasses import replace
from pathlib import Path

import numpy as np

from geotrans.errors import InputError
from geotrans.loaders.layers.files import open_layer
from geotrans.loaders.layers.request import Request
from geotrans.loaders.od.omx import HDF5_MARK, read_omx
from geotrans.loaders.od.tables import OD_NAMES, TripTable, trips_of
from geotrans.loaders.tables.text import read_bytes
from geotrans.model.inputs import Inputs


def read_od(inputs: Inputs, notes: list[str]) -> TripTable:
    """Trips an hour between the zones or stops that the file names."""
    source = inputs.od
    if isinstance(source, np.ndarray):
        raise InputError("od is an array, which has no ids. Give a DataFrame with ids as index and columns.")
    path = Path(source).expanduser() if isinstance(source, str | os.PathLike) else None
    if path and path.is_file() and read_bytes(path, 8) == HDF5_MARK:
        od = read_omx(path, inputs, notes)
    else:
        named = tuple(name for name in (inputs.origin, inputs.destination, inputs.trips) if name)
        request = Request("od", inputs.od_layer, (), (*named, *OD_NAMES))
        od = trips_of(open_layer(source, request, inputs, notes).table, inputs, notes)
    if not od.trips.sum():
        raise InputError(
            f"{path.name if path else 'The od table'} holds no trips. Check the file and --trips."
        )
    return od if inputs.od_hours == 1 else replace(od, trips=od.trips / inputs.od_hours)
