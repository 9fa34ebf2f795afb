"""GTFS feeds as one timetable, for a date and a period."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from datetime import date

import numpy as np

from geotrans.errors import InputError
from geotrans.loaders.gtfs.files import is_feed, open_feed
from geotrans.loaders.gtfs.patterns import FeedService, read_service
from geotrans.loaders.gtfs.timetable import Timetable, TimetablePattern
from geotrans.model.inputs import Inputs, Source

__all__ = ["is_feed", "read_timetable"]


def read_timetable(feeds: Sequence[Source], inputs: Inputs, notes: list[str]) -> Timetable:
    """The patterns that run on `inputs.date`, or a typical weekday, during `inputs.period`."""
    services = [read_service(open_feed(feed, inputs, notes)) for feed in feeds]
    days = _service_days(services, inputs, notes)
    found = [service.on(day) for service, day in zip(services, days, strict=True)]
    patterns = [own.patterns for own in found]
    for service, day, own in zip(services, days, found, strict=True):
        if not own.patterns:
            complaint = _no_service(service.feed.label, own.departures, day, inputs.period)
            if not any(patterns):
                raise InputError(complaint)
            notes.append(complaint)
    return _merge(services, patterns, str(date.fromordinal(days[0])))


def _service_days(services: list[FeedService], inputs: Inputs, notes: list[str]) -> list[int]:
    """The day to read from each feed: the same for all, unless they have no typical one in common."""
    if inputs.date is not None:
        day = date.fromisoformat(inputs.date).toordinal()
        for service in services:
            service.calendar.check(day)
        return [day] * len(services)
    typical = [service.calendar.typical_days() for service in services]
    if common := [day for day in typical[0] if all(day in days for days in typical[1:])]:
        notes.append(f"The timetable is that of {_spelt(common[0])}, a typical day. --date names another.")
        return [common[0]] * len(services)
    chosen = ", ".join(
        f"{s.feed.label} for {_spelt(days[0])}" for s, days in zip(services, typical, strict=True)
    )
    notes.append(f"The feeds share no typical day, so each was read for its own: {chosen}.")
    return [days[0] for days in typical]


def _spelt(day: int) -> str:
    return date.fromordinal(day).strftime("%A %Y-%m-%d")


def _no_service(label: str, departures: list[float], day: int, period: str) -> str:
    opening = f"No trip of {label} leaves during {period} on {_spelt(day)}."
    if not departures:
        return f"{opening} Check its stop_times.txt, or give another --date."
    first, last = (f"{int(t // 60):02}:{int(t % 60):02}" for t in np.percentile(departures, [0, 100]))
    return f"{opening} They leave from {first} to {last}: give a --period within that."


def _merge(services: list[FeedService], patterns: list[list[TimetablePattern]], day: str) -> Timetable:
    """One list of the stops in use. An id that an earlier feed has taken gets its feed's number before it."""
    ids: list[str] = []
    names: list[str] = []
    lonlat, merged = [], list[TimetablePattern]()
    for number, (service, own) in enumerate(zip(services, patterns, strict=True), 1):
        used = np.unique(np.concatenate([np.empty(0, np.int32), *(pattern.stops for pattern in own)]))
        taken_stops, taken_routes = set(ids), {pattern.route_id for pattern in merged}
        for pattern in own:
            stops = (len(ids) + np.searchsorted(used, pattern.stops)).astype(np.int32)
            merged.append(
                replace(pattern, stops=stops, route_id=_apart(pattern.route_id, taken_routes, number))
            )
        ids += [_apart(service.stop_ids[stop], taken_stops, number) for stop in used]
        names += list(service.stop_names[used])
        lonlat.append(service.lonlat[used])
    agencies, zones = (_agency_values(services, name) for name in ("agency_name", "agency_timezone"))
    timezone = zones[0] if zones else None
    return Timetable(tuple(ids), tuple(names), np.concatenate(lonlat), tuple(merged), day, timezone, agencies)


def _apart(name: str, taken: set[str], feed_number: int) -> str:
    return f"{feed_number}:{name}" if name in taken else name


def _agency_values(services: list[FeedService], name: str) -> tuple[str, ...]:
    """The values of a column of agency.txt, the commonest first."""
    tables = (service.agencies for service in services if service.agencies is not None)
    counts = Counter(text for table in tables for text in table.texts(name) if text)
    return tuple(text for text, _ in counts.most_common())
