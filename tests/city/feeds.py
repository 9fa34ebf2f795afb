"""Small timetables for tests, on maps drawn in metres."""

from dataclasses import dataclass, field
from itertools import accumulate

from tests.city.maps import grid, load, lonlat


@dataclass
class Service:
    """Trips every 15 minutes through some hours of a Tuesday. Each hop takes its `minutes`."""

    name: str
    stops: list
    minutes: list
    shape: list = field(default_factory=list)
    hours: tuple = (7, 9)


def write_feed(folder, services):
    points = list(dict.fromkeys(point for service in services for point in service.stops))
    tables = {
        "agency": ["agency_name,agency_url,agency_timezone", "Town Buses,https://example.org,Europe/Paris"],
        "calendar_dates": ["service_id,date,exception_type", "all,20240305,1"],
        "stops": ["stop_id,stop_name,stop_lon,stop_lat"]
        + [f"{x}_{y},,{lon},{lat}" for (x, y), (lon, lat) in zip(points, lonlat(*points), strict=True)],
        "routes": [
            "route_id,route_short_name,route_type",
            *sorted({f"{s.name},{s.name},3" for s in services}),
        ],
        "trips": ["route_id,service_id,trip_id,shape_id"],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence"],
        "shapes": ["shape_id,shape_pt_lon,shape_pt_lat,shape_pt_sequence"],
    }
    for number, service in enumerate(services):
        for row, (lon, lat) in enumerate(lonlat(*service.shape) if service.shape else []):
            tables["shapes"].append(f"{number},{lon},{lat},{row}")
        for start in range(60 * service.hours[0], 60 * service.hours[1], 15):
            tables["trips"].append(f"{service.name},all,{number}-{start},{number if service.shape else ''}")
            clock = accumulate(service.minutes, initial=start + 0.05)
            for call, ((x, y), minutes) in enumerate(zip(service.stops, clock, strict=True)):
                seconds = round(60 * minutes)
                time = f"{seconds // 3600}:{seconds // 60 % 60:02}:{seconds % 60:02}"
                tables["stop_times"].append(f"{number}-{start},{time},{time},{x}_{y},{call}")
    (folder / "feed").mkdir()
    for name, rows in tables.items():
        (folder / "feed" / f"{name}.txt").write_text("\n".join(rows))
    return folder / "feed"


def town_with(folder, *services, sketch=None):
    return load((sketch or grid()).write(folder), gtfs=(write_feed(folder, services),))


def platform_at(problem, point):
    return problem.network.platforms.ids.index("{}_{}".format(*point))
