"""Why an edit cannot be applied, and where on the map."""

import numpy as np

from geotrans.model import Floats, Network
from geotrans.projection import LONLAT, project


class UnmatchedError(Exception):
    """A line does not fit the problem. The message says why and where."""


class RefusedEditError(Exception):
    """An edited stop or street cannot be used. Its arguments are its position and the complaint."""


def describe_place(network: Network, point: Floats) -> str:
    """Coordinates as QGIS shows them, and the nearest stop."""
    gaps = np.hypot(*(network.stops.xy - point).T)
    stop = network.stops.label(int(gaps.argmin()))
    if network.crs is None:
        return f'({point[0]:.6g}, {point[1]:.6g}), nearest to stop "{stop}"'
    lon, lat = project(point, network.crs, LONLAT)[0]
    return (
        f"({point[0]:.0f}, {point[1]:.0f}), which is latitude {lat:.5f}, longitude {lon:.5f}, "
        f'{gaps.min():,.0f} m from stop "{stop}"'
    )


def near_stop(network: Network, point: Floats) -> str:
    """A place in a few words, for someone who is looking at the map."""
    return f'near "{network.stops.label(int(np.hypot(*(network.stops.xy - point).T).argmin()))}"'
