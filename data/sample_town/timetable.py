"""Write the sample town's invented timetable as a GTFS feed: python data/sample_town/timetable.py

Eight routes leave the High Street together every half hour, and every hour in the evening and on Sundays.
"""

import csv
import io
import math
import sys
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

import geotrans
from geotrans.city.links.patterns import Timer
from geotrans.model import Pattern, Problem
from geotrans.projection import LONLAT, project

HERE = Path(__file__).parent
LOOP = [655, 681, 683, 685, 781, 779, 778, 921, 924, 933, 787, 785, 685, 683, 681, 655]
# For each route its long name and its branches, from the hub. A stop's id is 10000 more than its number.
ROUTES: dict[str, tuple[str, *tuple[list[int], ...]]] = {
    "1": (
        "Fenmead Hill or Ingbourne Square",
        [655, 691, 669, 663, 665, 737, 739, 857, 859, 861, 863],
        [655, 691, 669, 663, 665, 737, 799, 797, 795, 793],
    ),
    "2": ("Marbrook Corner", [655, 657, 689, 697, 699, 757, 759, 873, 875]),
    "3": ("Norbourne Green", [655, 657, 675, 677, 679, 767, 769, 771, 945, 947, 949]),
    "4": ("Holwood Hill", [655, 657, 687, 707, 725, 783, 805, 925, 927, 929, 931]),
    "5": ("Ingmead Corner", [655, 693, 705, 713, 715, 717, 719, 721, 845, 847]),
    "6": ("Ingwood Park", [655, 693, 705, 713, 789, 791, 901, 903, 905, 907]),
    "7": ("West End Loop", LOOP, LOOP[::-1]),
    "8": ("Garbrook Corner", [655, 691, 701, 703, 745, 747, 749, 887, 889]),
}
SCHOOL_RUN = [909, 911, 913, 829, 827, 825, 721, 719]
SCHOOL_TIMES = (6 * 60 + 45, 14 * 60 + 30)  # to school, and home
PULSES = {  # when buses leave the hub
    "weekday": [*range(6 * 60, 19 * 60, 30), *range(19 * 60, 22 * 60 + 1, 60)],
    "saturday": [*range(8 * 60, 18 * 60, 30), *range(18 * 60, 22 * 60 + 1, 60)],
    "sunday": list(range(9 * 60, 18 * 60 + 1, 60)),
}
WEEKDAYS = {"weekday": "1111100", "saturday": "0000010", "sunday": "0000001"}
RUSH_HOURS = (7, 8, 16, 17)
PACE, RUSH_PACE = 1.15, 1.3  # against the streets' own times
LAYOVER_MINUTES, TRANSFER_MINUTES = 3, 3


class Trip(NamedTuple):
    route: str
    direction: int
    pattern: Pattern
    minutes: np.ndarray  # at each stop


def running_minutes(pattern: Pattern, pace: float) -> np.ndarray:
    """From the first stop to each, in quarter minutes, and in whole minutes to the last."""
    clock = np.append(0, np.cumsum(pattern.minutes))
    return np.round(4 * clock * math.ceil(pace * clock[-1]) / clock[-1]) / 4


def round_trips(town: Problem, service: str) -> Iterator[list[Trip]]:
    """Each leaves the hub on a pulse, and is back in time for another. Branches take turns."""
    ways = {name: [patterns_of(town, stops) for stops in route[1:]] for name, route in ROUTES.items()}
    for number, pulse in enumerate(PULSES[service]):
        pace = RUSH_PACE if service == "weekday" and pulse // 60 in RUSH_HOURS else PACE
        for name, branches in ways.items():
            out, *back = branches[number % len(branches)]
            trips = [Trip(name, 0, out, pulse + running_minutes(out, pace))]
            for pattern in back:
                minutes = running_minutes(pattern, pace)
                slowest = sum(running_minutes(way, RUSH_PACE)[-1] for way in (out, pattern))
                cycle = 30 * math.ceil((slowest + LAYOVER_MINUTES + TRANSFER_MINUTES) / 30)
                due = pulse + cycle - TRANSFER_MINUTES
                trips.append(Trip(name, 1, pattern, due - minutes[-1] + minutes))
            yield trips


def patterns_of(town: Problem, numbers: list[int]) -> list[Pattern]:
    """Out and back along these stops, or once round if they end where they begin."""
    network = town.network
    stops = np.array([network.stops.index[str(10000 + number)] for number in numbers])
    assert network.streets and network.platforms
    timer = Timer(network.streets, network.platforms, town.assumptions.dwell_minutes)
    return timer.through_stops([stops] if stops[0] == stops[-1] else [stops, stops[::-1]])


def blocks(town: Problem, service: str) -> list[list[Trip]]:
    """Each round trip takes the first bus that is back at the hub. The school has a bus of its own."""
    buses: list[list[Trip]] = []
    for trips in round_trips(town, service):
        free = [bus for bus in buses if bus[-1].minutes[-1] < trips[0].minutes[0]]
        if free:
            next((bus for bus in free if bus[-1].route == trips[0].route), free[0]).extend(trips)
        else:
            buses.append(trips)
    if service == "weekday":
        runs = enumerate(zip(patterns_of(town, SCHOOL_RUN), SCHOOL_TIMES, strict=True))
        buses.append(
            [Trip("S1", way, run, leaves + running_minutes(run, PACE)) for way, (run, leaves) in runs]
        )
    return buses


def trip_tables(town: Problem) -> dict[str, list[tuple]]:
    platforms, stops = town.network.platforms, town.network.stops
    assert platforms
    trips: list[tuple] = [("route_id", "service_id", "trip_id", "direction_id", "block_id", "trip_headsign")]
    calls: list[tuple] = [("trip_id", "arrival_time", "departure_time", "stop_id", "stop_sequence")]
    for service in PULSES:
        for bus, block in enumerate(blocks(town, service), 1):
            for trip in block:
                name, headsign = f"t{len(trips)}", stops.names[trip.pattern.stops[-1]]
                trips.append((trip.route, service, name, trip.direction, f"{service}-{bus}", headsign))
                assert trip.pattern.platforms is not None
                for order, (platform, minutes) in enumerate(
                    zip(trip.pattern.platforms, trip.minutes, strict=True)
                ):
                    time = f"{int(minutes // 60):02}:{int(minutes % 60):02}:{round(minutes % 1 * 60):02}"
                    calls.append((name, time, time, platforms.ids[platform], order))
    return {"trips": trips, "stop_times": calls}


def write_feed(path: Path) -> None:
    town = geotrans.load(HERE / "sample_town.osm.pbf")
    tables, platforms = trip_tables(town), town.network.platforms
    assert platforms
    served = {call[3] for call in tables["stop_times"]}
    poles = zip(
        platforms.ids,
        platforms.names,
        *project(platforms.xy, town.network.crs, LONLAT).round(6).T,
        strict=True,
    )
    days = "monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday"
    tables |= {
        "agency": [
            ("agency_id", "agency_name", "agency_url", "agency_timezone"),
            ("town", "Sample Town Buses (invented)", "https://example.org", "Atlantic/Azores"),
        ],
        "calendar": [
            ("service_id", *days, "start_date", "end_date"),
            *((service, *flags, 20260105, 20991231) for service, flags in WEEKDAYS.items()),
        ],
        "routes": [
            ("route_id", "agency_id", "route_short_name", "route_long_name", "route_type"),
            *((name, "town", name, route[0], 3) for name, route in ROUTES.items()),
            ("S1", "town", "S1", "Garford School", 3),
        ],
        "stops": [("stop_id", "stop_name", "stop_lon", "stop_lat"), *(p for p in poles if p[0] in served)],
    }
    with zipfile.ZipFile(path, "w") as feed:
        for name, rows in tables.items():
            csv.writer(text := io.StringIO(), lineterminator="\n").writerows(rows)
            feed.writestr(zipfile.ZipInfo(f"{name}.txt"), text.getvalue(), zipfile.ZIP_DEFLATED)


if __name__ == "__main__":
    write_feed(Path(sys.argv[1]) if len(sys.argv) > 1 else HERE / "sample_town_gtfs.zip")
