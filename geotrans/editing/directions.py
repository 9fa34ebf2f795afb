"""Tell which directions of a route a drawn geometry stands for."""

from typing import Any

import numpy as np
import shapely

from geotrans.editing.errors import UnmatchedError, describe_place
from geotrans.model import Floats, Network

_SAME_END_METRES = 400.0  # the two directions of a one-way pair end a block or two apart


def tolerance(crs: str | None) -> float:
    """A shift below this is rounding on a trip through another CRS or format, not an edit."""
    return 0.05 if crs else 1e-6


def drawn_directions(geometry: Any, written: Any, network: Network) -> list[Floats]:
    """The way out, and the way back if that was drawn too.

    The two directions mostly lie on top of each other, so dragging a vertex moves only one of them.
    The one that still is as `written` is then left out, and so follows the other.
    """
    parts = [
        part for part in shapely.get_parts(geometry) if isinstance(part, shapely.LineString) and part.length
    ]
    if not parts or not np.isfinite(shapely.get_coordinates(parts)).all():
        raise UnmatchedError("it has no line on the map")
    lines, rounding = [shapely.get_coordinates(part) for part in parts], tolerance(network.crs)
    if len(parts) == 2 == shapely.get_num_geometries(written):
        out_kept, back_kept = shapely.equals_exact(parts, shapely.get_parts(written), rounding)
        if out_kept != back_kept:
            return [lines[1][::-1]] if out_kept else lines[:1]
    reach = _SAME_END_METRES if network.streets else rounding
    if len(lines) == 2 and (np.hypot(*(lines[0][[0, -1]] - lines[1][[-1, 0]]).T) <= reach).all():
        return lines
    return [_chain(lines, network, reach)]


def _chain(lines: list[Floats], network: Network, reach: float) -> Floats:
    """Pieces joined end to end, in whatever order and direction they were drawn."""
    chain, rest = lines[0], lines[1:]
    while rest:
        ends = np.array([line[[0, -1]] for line in rest])
        gaps = np.linalg.norm(ends[None] - chain[[-1, 0], None, None], axis=3)
        at_start, piece, backwards = np.unravel_index(gaps.argmin(), gaps.shape)
        if gaps.min() > reach:
            raise UnmatchedError(
                f"its parts do not join, at {describe_place(network, ends[piece, backwards])}"
            )
        onward = rest.pop(piece)[:: -1 if backwards else 1]
        chain = np.vstack([onward[::-1], chain] if at_start else [chain, onward])
    return chain
