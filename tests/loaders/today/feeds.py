"""Small feeds for the grid town of the tests."""

from typing import NamedTuple

import numpy as np

from tests.city.maps import grid, load, lonlat

EAST = [(x, 375) for x in (60, 440, 810, 1190, 1440)]
NORTH = [(750, y) for y in (60, 560, 940, 1440)]
OUTSIDE = [(4000, 375), (6000, 375)]
CALENDARS = {
    "all": "1,1,1,1,1,0,0",
    "daily": "1,1,1,1,1,1,1",
    "market": "0,1,0,0,0,0,0",
    "term": "1,1,1,1,1,0,0",
}


class Service(NamedTuple):
    """The trips of a route in one direction. A stop serves both ways."""

    name: str
    route_type: int
    points: list
    minutes: int | list[int]  # a hop
    departures: int | list[int]  # a headway from 07:00 to 09:00, or the times in minutes
    calendar: str = "all"
    pickup: str = ""  # a pickup_type for each call
    block: str = ""
    long_name: str = ""


def both_ways(*service, **options):
    out = Service(*service, **options)
    return out, out._replace(points=out.points[::-1])


def write_feed(folder, services, **more_tables):
    """It runs from Tuesday 2024-03-05 for eight weeks, of which the term is the first five."""
    services = [Service(*service) for service in services]
    points = list(dict.fromkeys(point for service in services for point in service.points))
    tables = {
        "agency": ["agency_name,agency_url,agency_timezone", "Town Buses,https://example.org,Europe/Paris"],
        "calendar": [
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date"
        ]
        + [
            f"{name},{days},20240305,{20240408 if name == 'term' else 20240429}"
            for name, days in CALENDARS.items()
        ],
        "stops": ["stop_id,stop_name,stop_lon,stop_lat"]
        + [f"s{row},Stop {row},{lon},{lat}" for row, (lon, lat) in enumerate(lonlat(*points))],
        "routes": [
            "route_id,route_short_name,route_long_name,route_type",
            *dict.fromkeys(f"r{s.name},{s.name},{s.long_name},{s.route_type}" for s in services),
        ],
        "trips": ["route_id,service_id,trip_id,block_id"],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence,pickup_type"],
    }
    for number, service in enumerate(services):
        clock = np.append(0, np.cumsum(np.broadcast_to(service.minutes, len(service.points) - 1)))
        every = service.departures
        for start in range(7 * 60, 9 * 60, every) if isinstance(every, int) else every:
            tables["trips"].append(f"r{service.name},{service.calendar},{number}-{start},{service.block}")
            for call, point in enumerate(service.points):
                time = "{:02}:{:02}:00".format(*divmod(start + clock[call], 60))
                stop, pickup = points.index(point), service.pickup[call : call + 1]
                tables["stop_times"].append(f"{number}-{start},{time},{time},s{stop},{call},{pickup}")
    (folder / "feed").mkdir(parents=True)
    for name, rows in (tables | more_tables).items():
        (folder / "feed" / f"{name}.txt").write_text("\n".join(rows))
    return folder / "feed"


def city_with(folder, *services, sketch=None, **more_tables):
    feed = write_feed(folder, services, **more_tables)
    return load((sketch or grid()).write(folder), gtfs=(feed,), date="2024-03-05")
