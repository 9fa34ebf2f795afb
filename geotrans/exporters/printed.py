"""timetables.html: each route's trips at its main stops, as tables for people to read and print."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from html import escape
from itertools import groupby
from pathlib import Path

import numpy as np

from geotrans.exporters.colours import text_colour
from geotrans.exporters.route_labels import labelled_routes
from geotrans.model import Plan, Route, Timetable
from geotrans.model.periods import DAYS

_MOST_COLUMNS = 7
_COLUMN_MINUTES = 4.0  # about the least time between two
_STYLE = """
body { font: 15px/1.4 system-ui, sans-serif; margin: 2rem auto; max-width: 62rem; padding: 0 1rem }
nav a { text-decoration: none; display: inline-block; margin: 0 .2rem .35rem 0 }
.badge { padding: .1em .55em; border-radius: .3em; font-weight: 700; white-space: nowrap }
section { content-visibility: auto; contain-intrinsic-size: auto 60rem; margin-top: 2.5rem }
h3 { margin: 1.4rem 0 0; border-bottom: 1px solid #bbb }
p, caption { color: #555 }
table { border-collapse: collapse; margin-top: .6rem; font-variant-numeric: tabular-nums }
caption { text-align: left; padding-bottom: .2rem; white-space: nowrap }
th { vertical-align: bottom; font-size: .85em; width: 7rem; background: #fff; position: sticky; top: 0 }
th, td { padding: .12rem .55rem; text-align: center }
tbody tr:nth-child(odd) { background: #f0f2f4 }
@media print { nav { display: none } section { content-visibility: visible; break-after: page } }
"""

Stops = tuple[str, ...]  # the names at which a trip calls


def write_timetables(plan: Plan, timetable: Timetable, path: Path) -> None:
    """Write the bus routes: the plan's first, and then those that are kept."""
    routes, printer = labelled_routes(plan, timetable), _Printer(timetable)
    shown = [k for k in np.unique(timetable.trips.route).tolist() if routes[k].mode == "bus"]
    shown.sort(key=lambda k: (not routes[k].redesignable, len(routes[k].name.split(" ")[0]), routes[k].name))
    title = escape(f"{plan.problem.name}: timetables")
    parts = [
        f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{title}</title>',
        f'<meta name="viewport" content="width=device-width"><style>{_STYLE}</style><h1>{title}</h1>',
        "<p>A row is a trip. Main stops are shown; gtfs.zip has them all, and the blocks.</p><nav>",
        *(f'<a href="#route-{k}">{_badge(routes[k])}</a>' for k in shown),
        "</nav>",
    ]
    for k in shown:
        parts.append(f'<section id="route-{k}"><h2>{_badge(routes[k])} {escape(routes[k].long_name)}</h2>')
        if reason := routes[k].kept_because:
            parts.append(f"<p>Kept as it is today: {escape(reason)}.</p>")
        parts += [*printer.days(k), "</section>"]
    path.write_text("\n".join(parts) + "</html>\n", encoding="utf-8", errors="replace")


@dataclass(frozen=True, eq=False)
class _Printer:
    timetable: Timetable

    def days(self, route: int) -> Iterator[str]:
        """A heading and tables for each set of days on which a route runs alike."""
        table, alike = self.timetable, defaultdict(list)
        own = np.flatnonzero(table.trips.route == route)
        runs = {trip: (self._times(trip), self._stops(trip)) for trip in own.tolist()}
        for day in range(len(DAYS)):
            if trips := sorted(runs[trip] for trip in own[table.trips.days[own, day]].tolist()):
                alike[tuple(trips)].append(day)
        for trips_of_day, days in alike.items():
            yield f"<h3>{_days_text(days)}</h3>"
            yield from _tables(trips_of_day)

    def _times(self, trip: int) -> tuple[int, ...]:
        """Rounded down, so that nobody who goes by them misses the bus."""
        first, end = self._starts[trip : trip + 2]
        return (*self._minutes[first : end - 1].tolist(), int(self.timetable.calls.arrival[end - 1] + 1e-6))

    def _stops(self, trip: int) -> Stops:
        return tuple(self._names[self.timetable.calls.platform[self._starts[trip] : self._starts[trip + 1]]])

    @cached_property
    def _starts(self) -> list[int]:
        return self.timetable.starts.tolist()

    @cached_property
    def _minutes(self) -> np.ndarray:
        return (self.timetable.calls.departure + 1e-6).astype(int)

    @cached_property
    def _names(self) -> np.ndarray:
        platforms = self.timetable.platforms
        pairs = zip(platforms.names, platforms.ids, strict=True)
        return np.array([" ".join(name.split()) or f"Stop {own_id}" for name, own_id in pairs], object)


def _tables(trips: Sequence[tuple[tuple[int, ...], Stops]]) -> Iterator[str]:
    """The longest pattern heads a table, which also takes the short turns that keep to its stops."""
    by_pattern = defaultdict(list)
    for times, stops in trips:
        by_pattern[stops].append(times)
    while by_pattern:
        main = max(by_pattern, key=lambda stops: (len(stops), len(by_pattern[stops])))
        within = {stops: at for stops in by_pattern if (at := _positions(stops, main))}
        ends = {at[end] for at in within.values() for end in (0, -1)}
        usual = by_pattern[main][0]
        columns, rows = _main_stops(usual, ends), []
        for stops, at in within.items():
            calls = {position: call for call, position in enumerate(at)}
            for times in by_pattern.pop(stops):
                cells = "".join(
                    f"<td>{_clock(times[calls[c]]) if c in calls else '&ndash;'}" for c in columns
                )
                rows.append((times[0] - usual[at[0]], cells))
        head = "".join(f'<th scope="col">{escape(main[column])}' for column in columns)
        way = f"Loop from {main[0]}" if main[0] == main[-1] else f"To {main[-1]}"
        body = "".join(f"<tr>{cells}" for _, cells in sorted(rows))
        yield f"<table><caption>{escape(way)}</caption><thead><tr>{head}<tbody>{body}</table>"


def _positions(stops: Stops, main: Stops) -> list[int]:
    """Where along the main pattern these stops lie, in order; none if they leave it."""
    found, rest = [], iter(enumerate(main))
    for stop in stops:
        found.append(next((position for position, name in rest if name == stop), -1))
    return [] if -1 in found else found


def _main_stops(times: Sequence[int], ends: set[int]) -> list[int]:
    """Where trips begin or end, and between those, stops at about even times."""
    step = max(_COLUMN_MINUTES, (times[-1] - times[0]) / (_MOST_COLUMNS - 1))
    columns = set(ends)
    for position, time in enumerate(times):
        before = max((times[column] for column in columns if column <= position), default=time)
        after = min((times[column] for column in columns if column >= position), default=time)
        if time - before >= step and after - time >= step / 2:
            columns.add(position)
    return sorted(columns)


def _days_text(days: Sequence[int]) -> str:
    spells = [
        [DAYS[day].title() for _, day in run] for _, run in groupby(enumerate(days), lambda p: p[1] - p[0])
    ]
    return ", ".join(f"{names[0]} to {names[-1]}" if len(names) > 2 else ", ".join(names) for names in spells)


def _badge(route: Route) -> str:
    colour = route.colour or "#555555"
    style = f"background:{escape(colour)};color:{text_colour(colour)}"
    return f'<span class="badge" style="{style}">{escape(route.name)}</span>'


def _clock(minutes: int) -> str:
    return f"{minutes // 60 % 24:02}:{minutes % 60:02}"
