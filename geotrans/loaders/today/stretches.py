"""Cut a timetable's trips into the stretches that lie inside the study area."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from geotrans.city.streets.geometry import Indices
from geotrans.model import Flags, Ragged, Timetable
from geotrans.model.timetable import take_rows

_EXCURSION_MINUTES = 5.0  # riders stay aboard a bus that leaves the area for no longer than this


def inside_stretches(timetable: Timetable, inside: Flags) -> Ragged:
    """For each stretch of a trip among the platforms that are inside, the rows of its calls there."""
    calls = timetable.calls
    rows = np.flatnonzero(inside[calls.platform])
    away = calls.arrival[rows[1:]] - calls.departure[rows[:-1]]
    ends = (np.diff(calls.trip[rows]) != 0) | ((np.diff(rows) > 1) & (away > _EXCURSION_MINUTES))
    return Ragged(rows, np.unique(np.concatenate([[0], np.flatnonzero(ends) + 1, [len(rows)]])))


class DistinctStretches(NamedTuple):
    """A week has many trips but few ways of going, and each way need be matched only once."""

    sequences: list[Indices]  # of the timetable's platforms
    by_bus: list[bool]  # for each sequence
    rows: Ragged  # the calls of each stretch
    sequence_of: list[int]  # for each stretch

    def spread(self, values: Sequence[Indices], timetable: Timetable) -> Indices:
        """A value for each call of the timetable, from one for each call of each sequence. -1 outside."""
        spread = np.full(len(timetable.calls), -1)
        spread[self.rows.values] = Ragged.of_indices(values).take(self.sequence_of).values
        return spread


def distinct_stretches(timetable: Timetable, inside: Flags) -> DistinctStretches:
    rows, calls = inside_stretches(timetable, inside), timetable.calls
    by_bus = trips_by_bus(timetable)[calls.trip[rows.values[rows.starts[:-1]]]].tolist()
    stops = (platforms.tobytes() for platforms in Ragged(calls.platform[rows.values], rows.starts))
    numbers: dict[tuple[bytes, bool], int] = {}
    sequence_of = [numbers.setdefault(key, len(numbers)) for key in zip(stops, by_bus, strict=True)]
    sequences = [np.frombuffer(platforms, np.int32) for platforms, _ in numbers]
    return DistinctStretches(sequences, [is_bus for _, is_bus in numbers], rows, sequence_of)


def on_platforms(timetable: Timetable, platform_of_call: Indices) -> Timetable:
    """The timetable calling at these of the network's platforms. A stop served from two then stands twice."""
    span = int(platform_of_call.max(initial=0)) + 2
    keys = timetable.calls.platform.astype(np.int64) * span + platform_of_call + 1
    pairs, platform = np.unique(keys, return_inverse=True)
    return replace(
        timetable,
        platforms=replace(
            take_rows(timetable.platforms, pairs // span), in_network=(pairs % span - 1).astype(np.int32)
        ),
        calls=replace(timetable.calls, platform=platform.astype(np.int32)),
    )


def trips_by_bus(timetable: Timetable) -> Flags:
    return np.array([route.mode == "bus" for route in timetable.routes], bool)[timetable.trips.route]
