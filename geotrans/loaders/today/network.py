"""Today's service in the period that is planned for: its timetable, and the lines derived from it."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from geotrans.city.links.patterns import Hop, Timer
from geotrans.loaders.gtfs.reader import DatedTimetable
from geotrans.loaders.today.kept import with_kept_routes
from geotrans.loaders.today.lines import join_directions, scheduled_pattern
from geotrans.loaders.today.period import ClippedPattern, period_patterns
from geotrans.loaders.today.riding import with_riding_rules
from geotrans.model import Assumptions, Line, Network, Platforms, Timetable
from geotrans.model.inputs import period_minutes


class Today(NamedTuple):
    timetable: Timetable  # on the network's platforms
    parts: list[ClippedPattern]  # of the period
    day: int
    period: tuple[int, int]

    @property
    def credits(self) -> tuple[str, ...]:
        operating = {route.agency for route in self.timetable.routes}
        agencies = [
            each for each in self.timetable.agencies if each.id in operating
        ] or self.timetable.agencies
        names = ", ".join(dict.fromkeys(agency.name for agency in agencies if agency.name))
        return (f"Timetable: {names}",) if names else ()


def todays_service(feeds: DatedTimetable, platforms: Platforms, period: str, notes: list[str]) -> Today:
    """The period's patterns, and the timetable with its routes sorted into those to redesign and to keep."""
    window = period_minutes(period)
    parts = period_patterns(feeds.timetable, platforms, feeds.day, window)
    timetable = with_kept_routes(feeds.timetable, {part.route.id for part in parts}, feeds.day, notes)
    routes = {route.id: route for route in timetable.routes}
    return Today(timetable, [part._replace(route=routes[part.route.id]) for part in parts], feeds.day, window)


def todays_lines(
    today: Today,
    network: Network,
    hops: Mapping[tuple[int, int], Hop],
    assumptions: Assumptions,
    notes: list[str],
) -> tuple[tuple[Line, ...], tuple[Line, ...]]:
    """The lines that may be redesigned, and those that are part of every network, on the fitted `hops`."""
    assert network.streets and network.platforms
    platforms, buses = network.platforms, _buses(today.parts)
    timer = Timer(network.streets, platforms, assumptions.dwell_minutes, network.links, hops)
    driven = timer.through_platforms([part.calls for part in buses])
    arcs = np.concatenate([[], *(pattern.arcs.lengths for pattern in driven if pattern.arcs)])
    if not arcs.all():
        notes.append(
            f"These streets have no legal path for {np.count_nonzero(arcs == 0):,} of the {len(arcs):,} "
            "hops of today's buses. Such hops keep the timetable's times, and its shapes where it has any."
        )
    if others := [part for part in today.parts if part.route.mode != "bus"]:
        modes = ", ".join(sorted({part.route.mode for part in others}))
        notes.append(f"The timetable's {modes} lines stay as they are, in every network.")
    patterns = [*driven, *(scheduled_pattern(part, platforms) for part in others)]
    parts = [*buses, *others]
    patterns = with_riding_rules(patterns, parts, today.timetable, platforms, today.day)
    lines = join_directions(parts, patterns, platforms, assumptions.layover_share, today.period)
    ours = {route.id for route in today.timetable.routes if route.redesignable}
    return (
        tuple(line for line in lines if line.route in ours),
        tuple(line for line in lines if line.route not in ours),
    )


def _buses(parts: list[ClippedPattern]) -> list[ClippedPattern]:
    return [part for part in parts if part.route.mode == "bus"]
