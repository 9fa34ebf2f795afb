"""The plan's timetable as a GTFS feed, which takes the place of today's bus feeds."""

import zipfile
from pathlib import Path

import numpy as np

from geotrans.errors import InputError
from geotrans.exporters.gtfs.tables import Feed
from geotrans.exporters.gtfs.text import table_text
from geotrans.model import Plan, Timetable

_QUICK_COMPRESSION = 3


def write_gtfs(plan: Plan, path: Path) -> None:
    """Write every bus trip of the week, kept services included. A feed that has no buses stays apart."""
    if plan.problem.network.crs is None:
        raise InputError(f"{plan.problem.name} has no real coordinates, which GTFS needs. Give --crs.")
    if plan.timetable is None:
        raise InputError("This plan has no timetable yet. Write it with geotrans.export.")
    feed = Feed(plan, _of_bus_feeds(plan.timetable))
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=_QUICK_COMPRESSION) as archive:
        for name, columns in feed.tables():
            with archive.open(f"{name}.txt", "w", force_zip64=len(plan.timetable.calls) > 10**7) as file:
                file.writelines(table_text(columns))


def _of_bus_feeds(timetable: Timetable) -> Timetable:
    feeds = {route.feed for route in timetable.routes if route.mode == "bus"}
    wanted = np.array([route.feed in feeds for route in timetable.routes])
    return timetable.take(wanted[timetable.trips.route] & timetable.trips.days.any(axis=1))
