"""Put the days' schedules and the services that are kept together as one timetable."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import count

import numpy as np

from geotrans.core.rules.rule import course
from geotrans.model import Calls, Flags, Floats, Ints, Ragged, Route, Timetable, Trips
from geotrans.model.periods import DAYS
from geotrans.model.timetable import stacked, take_rows
from geotrans.service.blocks import chain
from geotrans.service.changes import Changes
from geotrans.service.schedule import Schedule
from geotrans.service.trips import NewTrips

_ROUTE_TYPES = {"tram": 0, "rail": 2, "bus": 3, "ferry": 4}
_LOOP_METRES = 300.0

Part = tuple[Trips, Calls]  # whose calls count the trips from 0


@dataclass(frozen=True, eq=False)
class Assembler:
    """Today's routes, platforms and shapes keep their positions, and new ones follow."""

    changes: Changes
    _shapes: dict[tuple[int, int], tuple[int, Floats]] = field(default_factory=dict)

    def week(self, schedules: Sequence[Schedule]) -> Timetable:
        """Every trip, with its block. Today's stand once for each kind of day, as their blocks differ."""
        today = self.changes.today
        has_blocks = np.array([block != "" for block in today.timetable.trips.blocks], bool)
        if (
            all(each.retained.all() and not each.new for each in schedules)
            and has_blocks[today.redesignable].all()
        ):
            return self._joined([self._todays(np.ones(len(has_blocks), bool))])
        parts, used = [self._todays(~today.redesignable)], set[str]()
        taken = {
            block
            for block, ours in zip(today.timetable.trips.blocks, today.redesignable, strict=True)
            if not ours
        }
        for schedule in schedules:
            label = DAYS[schedule.day.weekdays[0]][:3]
            names = (name for number in count(1) if (name := f"{label}-{number}") not in taken)
            blocks = [next(names) for _ in range(schedule.blocks.vehicles)]
            numbers = iter(schedule.blocks.numbers.tolist())
            for trips, calls in self._parts(schedule):
                ids = tuple(_unused(name, used, label) for name in trips.ids)
                parts.append(
                    (replace(trips, ids=ids, blocks=tuple(blocks[next(numbers)] for _ in ids)), calls)
                )
        return self._joined(parts)

    def window(self, schedule: Schedule, start: float, end: float) -> tuple[Timetable, Ints]:
        """The trips of one day that are under way between two times, and the line of each."""
        today, tasks = self.changes.today, schedule.tasks
        table, now = today.timetable, (tasks.arrive >= start) & (tasks.leave < end)
        running = (
            table.trips.days[:, today.problem.day] & (table.arrivals >= start) & (table.departures < end)
        )
        blocks = chain(tasks.take(now), today.ground.empty_minutes).numbers
        retained, rest = schedule.retained.copy(), now[schedule.retained.sum() :]
        retained[retained] = now[: retained.sum()]
        flags = np.split(rest, np.cumsum([len(each.tasks.leave) for each in schedule.new]))
        new = [
            each._replace(tasks=each.tasks.take(own)) for each, own in zip(schedule.new, flags, strict=False)
        ]
        numbers, parts = iter(blocks.tolist()), [self._todays(running & ~today.redesignable)]
        for trips, calls in self._parts(replace(schedule, retained=retained, new=new), shapes=False):
            parts.append((replace(trips, blocks=tuple(f"bus {next(numbers)}" for _ in trips.ids)), calls))
        position = np.full(len(today.problem.today) + 1, -1)
        position[list(self.changes.unchanged.values())] = list(self.changes.unchanged)
        lines = [
            np.full(len(parts[0][0]), -1),
            position[today.line_of[today.trips(schedule.day)[0][retained]]],
        ]
        lines += [np.full(len(each.tasks.leave), each.direction.position) for each in new]
        return self._joined(parts), np.concatenate(lines).astype(np.int32)

    def _parts(self, schedule: Schedule, shapes: bool = True) -> Iterator[Part]:
        """In the order of the schedule's tasks."""
        runs_on = np.isin(np.arange(len(DAYS)), schedule.day.weekdays)
        chosen = np.zeros(len(self.changes.today.timetable.trips), bool)
        chosen[self.changes.today.trips(schedule.day)[0][schedule.retained]] = True
        trips, calls = self._todays(chosen)
        yield replace(trips, days=np.tile(runs_on, (len(trips), 1))), calls
        yield from (self._new(each, runs_on, shapes) for each in schedule.new if len(each.tasks.leave))

    def _todays(self, chosen: Flags) -> Part:
        today, taken = self.changes.today, self.changes.today.timetable.take(chosen)
        moved = np.full(len(today.problem.today) + 1, -1)
        for position, old in self.changes.unchanged.items():
            moved[old] = self._routes[1][position]
        route = moved[today.line_of[chosen]]
        return replace(taken.trips, route=np.where(route >= 0, route, taken.trips.route)), taken.calls

    def _new(self, new: NewTrips, runs_on: Flags, shapes: bool) -> Part:
        each, run, leave = new.direction, new.run, new.tasks.leave
        route, number = self._routes[1][each.position], len(leave)
        label = f"{self._routes[0][route].id}-{each.position + 1}{'ab'[each.number]}"
        trips = Trips(
            ids=tuple(f"{label}-{int(time // 60):02}{int(time % 60):02}" for time in leave.tolist()),
            headsigns=(self._headsign(new),) * number,
            blocks=("",) * number,
            route=np.full(number, route),
            direction=np.full(number, each.number),
            shape=np.full(number, self._shape(new) if shapes else -1),
            days=np.tile(runs_on, (number, 1)),
        )
        times, everywhere = np.add.outer(leave, run.minutes).ravel(), np.ones(number * len(run.places), bool)
        trip = np.repeat(np.arange(number), len(run.places))
        return trips, Calls(
            trip, np.tile(run.places, number), times, times, everywhere, everywhere, everywhere
        )

    def _headsign(self, new: NewTrips) -> str:
        """The last stop, or on a loop the furthest."""
        places = self.changes.today.ground.places
        metres = np.hypot(*(places.xy[new.run.places] - places.xy[new.run.places[0]]).T)
        place = new.run.places[metres.argmax() if metres[-1] < min(_LOOP_METRES, metres.max() / 2) else -1]
        return places.names[place] or f"Stop {places.ids[place]}"

    def _shape(self, new: NewTrips) -> int:
        """The path of a direction, and on through the turn at its end."""
        each, today = new.direction, self.changes.today
        if (key := (each.position, each.number)) not in self._shapes:
            back = today.ground.run(each.line, (each.number + 1) % len(each.line.patterns))
            points = np.concatenate(
                [each.run.shape, today.ground.turn_shape(each.run.places[-1], back.places[0])]
            )
            self._shapes[key] = len(today.timetable.shapes) + len(self._shapes), points
        return self._shapes[key][0]

    @cached_property
    def _routes(self) -> tuple[list[Route], list[int]]:
        """The routes, and the position among them of each line's."""
        today, lines = self.changes.today, self.changes.lines
        routes, positions, fresh = list(today.timetable.routes), [], dict[str, int]()
        known = {route.id: k for k, route in enumerate(routes) if route.redesignable}
        operators = Counter((route.agency, route.feed) for route in routes if route.redesignable)
        agency, feed = operators.most_common(1)[0][0] if operators else ("", 0)
        continued = [
            today.problem.today[self.changes.unchanged[k]].route
            if k in self.changes.unchanged
            else line.route
            for k, line in enumerate(lines)
        ]
        names = {(line.route, line.name) for line in today.problem.today} | {(r.id, r.name) for r in routes}
        unrenamed = {
            route for route, line in zip(continued, lines, strict=True) if (route, line.name) in names
        }
        courses, ids = set(map(course, today.problem.today)), {route.id for route in routes}
        for position, (route, line) in enumerate(zip(continued, lines, strict=True)):
            name, same_name = line.name or str(position + 1), (route, line.name) in names
            if route in known and (same_name or route not in unrenamed) and (same_name or name not in fresh):
                old = routes[k := known[route]]
                long_name = old.long_name if course(line) in courses else ""
                routes[k] = replace(
                    old,
                    name=old.name if same_name else name,
                    long_name=long_name,
                    colour=line.colour or old.colour,
                )
                if not same_name:
                    unrenamed.add(route)
                    fresh[name] = k
            elif (k := fresh.setdefault(name, len(routes))) == len(routes):
                new = Route(
                    _unused(name, ids, "new"), name, mode=line.mode, route_type=_ROUTE_TYPES[line.mode]
                )
                routes.append(replace(new, colour=line.colour, agency=agency, feed=feed))
            positions.append(k)
        return routes, positions

    def _joined(self, parts: Sequence[Part]) -> Timetable:
        today, places = self.changes.today.timetable, self.changes.today.ground.places
        firsts = np.cumsum([0, *(len(trips) for trips, _ in parts)])
        calls = stacked([calls for _, calls in parts])
        rows = np.union1d(np.arange(len(today.platforms)), calls.platform)
        trip = calls.trip + np.repeat(firsts[:-1], [len(calls) for _, calls in parts])
        drawn = Ragged.of_points([points for _, points in self._shapes.values()])
        return Timetable(
            routes=tuple(self._routes[0]),
            platforms=take_rows(places, rows),
            trips=stacked([trips for trips, _ in parts]),
            calls=replace(calls, trip=trip, platform=np.searchsorted(rows, calls.platform)),
            shapes=Ragged(
                np.concatenate([today.shapes.values, drawn.values]),
                np.append(today.shapes.starts, drawn.starts[1:] + len(today.shapes.values)),
            ),
            agencies=today.agencies,
            continuations=today.continuations,
        )


def _unused(name: str, used: set[str], suffix: str) -> str:
    while name in used:
        name = f"{name}~{suffix}"
    used.add(name)
    return name
