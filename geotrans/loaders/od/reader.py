"""The --od input, in any format."""

import os
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np

from geotrans.errors import InputError
from geotrans.loaders.layers.files import open_layer
from geotrans.loaders.layers.request import Request
from geotrans.loaders.od import model_text
from geotrans.loaders.od.emme import EMME_HEAD, parse_emme
from geotrans.loaders.od.omx import HDF5_MARK, read_omx
from geotrans.loaders.od.tables import OD_NAMES, TripTable, trips_of
from geotrans.loaders.od.visum import VISUM_HEAD, parse_visum
from geotrans.loaders.tables.text import read_bytes, read_text
from geotrans.model import limits
from geotrans.model.inputs import Inputs

_HEAD_BYTES = 2**14


def read_od(inputs: Inputs, notes: list[str]) -> TripTable:
    """Trips an hour between the zones or stops that the file names."""
    source = inputs.od
    if isinstance(source, np.ndarray):
        raise InputError("od is an array, which has no ids. Give a DataFrame with ids as index and columns.")
    path = Path(source).expanduser() if isinstance(source, str | os.PathLike) else None
    head = read_bytes(path, _HEAD_BYTES) if path and path.is_file() else b""
    if path and head.startswith(HDF5_MARK):
        od = read_omx(path, inputs, notes)
    elif path and (parse := _model_parser(head, path)):
        limits.check_size(path.stat().st_size, model_text.MOST_BYTES, "bytes", path.name, "Export it as OMX.")
        od = parse(read_text(path, notes, inputs.encoding), path.name, inputs, notes)
    else:
        named = tuple(name for name in (inputs.origin, inputs.destination, inputs.trips) if name)
        request = Request("od", inputs.od_layer, (), (*named, *OD_NAMES))
        od = trips_of(open_layer(source, request, inputs, notes).table, inputs, notes)
    if not od.trips.sum():
        raise InputError(
            f"{path.name if path else 'The od table'} holds no trips. Check the file and --trips."
        )
    return od if inputs.od_hours == 1 else replace(od, trips=od.trips / inputs.od_hours)


def _model_parser(head: bytes, path: Path) -> Callable[[str, str, Inputs, list[str]], TripTable] | None:
    """The parser for a text matrix of Visum or Emme, if the file begins as one."""
    if head[:6].lstrip(b"\0\3").startswith(b"$B"):
        raise InputError(f"{path.name} is in Visum's binary format. Save it as OMX, or as text ($V or $O).")
    text = head.replace(b"\0", b"").replace(b"\xa0", b" ").decode("ascii", "ignore").replace("\r", "\n")
    return parse_visum if VISUM_HEAD.match(text) else parse_emme if EMME_HEAD.search(text) else None
