"""Which way a bus may drive each row of a road layer."""

import numpy as np
import shapely

from geotrans.loaders.layers.request import Geometries
from geotrans.loaders.roads.codes import DIRECTIONS, Coding
from geotrans.loaders.roads.kinds import Kinds
from geotrans.loaders.roads.node_ids import Ends, line_tips, spots_of
from geotrans.loaders.tables import cells
from geotrans.loaders.tables.table import Column, Table
from geotrans.model import Flags
from geotrans.model.inputs import Inputs
from geotrans.wording import counted

_CERTAIN = ("oneway", "is_oneway", "directed", "trafdir", "dir_travel", "travel_dir", "sentido")
# These may as well hold the N or S of a street's name, or codes that are not ours.
_DOUBTFUL = ("dir", "direction", "trafficdir", "directionality", "sens_de_circulation", "sens")
_BOTH, _FORTH, _BACK, _CLOSED = (DIRECTIONS[name] for name in ("both", "forward", "backward", "closed"))
_MEANINGS = {
    **dict.fromkeys((*cells.MISSING, *cells.NO, "b", "both", "tw", "two-way", "twoway", "two way"), _BOTH),
    **dict.fromkeys((*cells.YES, "ft", "ab", "forward", "one-way", "oneway", "one way"), _FORTH),
    **dict.fromkeys(("-1", "tf", "ba", "backward", "reverse"), _BACK),
    **dict.fromkeys(("nv", "closed", "reversible"), _CLOSED),
    "alternating": _BOTH,
    # Ordnance Survey, Canada's National Road Network and France's BD TOPO
    **dict.fromkeys(("bothdirections", "both directions", "double sens", "sans objet", "unknown"), _BOTH),
    **dict.fromkeys(("indirection", "in direction", "same direction", "sens direct"), _FORTH),
    **dict.fromkeys(
        ("inoppositedirection", "in opposite direction", "opposite direction", "sens inverse"), _BACK
    ),
}
_TWIN_SHARE = 0.3  # of two-way rows with another running back, past which rows must be directions


def bus_directions(
    table: Table, twinned: Flags, kinds: Kinds, *, coding: Coding | None, inputs: Inputs, notes: list[str]
) -> Flags:
    """(rows, 2): whether a bus may run as the line is drawn, and against it."""
    allowed = kinds.bus & kinds.is_street[:, None]
    if inputs.direction in ("rows", "none"):
        return allowed & (_FORTH if inputs.direction == "rows" else _BOTH)
    if inputs.direction is not None or not kinds.tagged:
        allowed &= _marked(table, inputs.direction, coding, notes)
    two_way = allowed.all(axis=1)
    if inputs.direction is None and two_way.any() and twinned[two_way].mean() > _TWIN_SHARE:
        notes.append(
            f"{table.label} lists each direction of a street as its own row, so a row with no opposite is "
            "one-way. --direction says otherwise."
        )
        allowed[two_way] = _FORTH
    elif inputs.direction is None and (two_way == allowed.any(axis=1)).all():
        notes.append(f"{table.label} marks no one-way street. If a column does, name it with --direction.")
    return allowed


def _marked(table: Table, given: str | None, coding: Coding | None, notes: list[str]) -> Flags:
    """What the column of directions allows."""
    column = table.choose(given, "--direction", (*_CERTAIN, *_DOUBTFUL))
    if column is None:
        return np.array(_BOTH)
    meanings = _meanings(column)
    if coding:
        meanings |= {code: DIRECTIONS[word] for code, word in coding.meanings.items()}
    unknown = column.map(lambda text: cells.loose_id(text) not in meanings, bool)
    if given is None and unknown.any() and column.key in _DOUBTFUL:
        return np.array(_BOTH)
    codes = sorted(text for text in column.distinct[1] if text)[:8]
    column.refuse(
        unknown,
        f'is no direction. Say what its codes mean with --codes "{column.name}: {"=?, ".join(codes)}=?", '
        "where each ? is both, forward, backward or closed; or give --direction none.",
    )
    marked = column.map(lambda text: meanings[cells.loose_id(text)], np.dtype((bool, 2)))
    if given is None and not marked.all():
        notes.append(
            f"Column {column.name} of {table.label} makes "
            f"{counted((marked.sum(axis=1) == 1).sum(), 'road')} one-way. --direction names another."
        )
    return marked


def _meanings(column: Column) -> dict[str, tuple[bool, bool]]:
    """F, T, N and 2 each mean two things, and the other codes in the column tell which."""
    found = set(map(cells.loose_id, column.distinct[1]))
    meanings = dict(_MEANINGS)
    if "b" in found:  # Geofabrik and HERE: from the first point, to it, or both
        meanings |= {"f": _FORTH, "t": _BACK}
    if found & {"ft", "tf"} and found & {"", "b"}:  # Esri: none
        meanings["n"] = _CLOSED
    if found <= {"1", "2", ""}:  # the number of ways
        meanings["2"] = _BOTH
    return meanings


def has_twin(lines: Geometries, ends: Ends | None) -> Flags:
    """Whether another row runs from each one's end to its start, about as far."""
    pairs = (spots_of(line_tips(lines)) if ends is None else ends).tolist()
    metres = shapely.length(lines).tolist()
    lengths: dict[tuple[int, int], list[float]] = {}
    for (tail, head), length in zip(pairs, metres, strict=True):
        lengths.setdefault((tail, head), []).append(length)
    slack = 0.01 if ends is None else 0.5
    return np.array(
        [
            tail != head
            and any(abs(other - length) <= slack * length for other in lengths.get((head, tail), ()))
            for (tail, head), length in zip(pairs, metres, strict=True)
        ]
    )
