"""What to load beside the source, and how to read it."""

from dataclasses import dataclass
from typing import Any

from geotrans.model.options import check_ranges, option

# A path, or an object that users already hold: a GeoDataFrame, a DataFrame or a graph.
Source = Any


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """The keyword arguments of `geotrans.load`, which are also command-line flags and config keys."""

    place: str | None = option(None, "Download this place from OpenStreetMap.")
    bbox: tuple[float, float, float, float] | None = option(
        None, "W,S,E,N in degrees: download this area, or clip the source to it."
    )
    boundary: Source | None = option(None, "Polygon layer to clip the source to.")
    crs: str | None = option(None, "CRS of the layers and tables that state none, such as EPSG:27700.")
    stops: Source | None = option(None, "Layer or table of stops.")
    zones: Source | None = option(None, "Layer or table of zones.")
    population: str | None = option(None, "Column of the zones that holds residents.")
    jobs: str | None = option(None, "Column of the zones that holds jobs.")
    od: Source | None = option(None, "Trips an hour between zones or stops: a long table or a matrix.")
    trips: str | None = option(None, "Column or matrix of the OD file that holds trips.")
    gtfs: tuple[Source, ...] = option((), "GTFS feed of today's network. Repeat for several.")
    date: str | None = option(None, "Service day, as YYYY-MM-DD. Default: a typical weekday of the feed.")
    period: str = option("07:00-09:00", "Time of day to plan for.")

    def __post_init__(self) -> None:
        check_ranges(self)
