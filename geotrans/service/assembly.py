"""Put the days' schedules and the services that are kept together as one timetable."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

import numpy as np

from geotrans.model import Calls, Flags, Floats, Ints, Ragged, Timetable, Trips
from geotrans.model.periods import DAYS
from geotrans.model.timetable import stacked, take_rows
from geotrans.service.blocks import Blocks
from geotrans.service.changes import Changes
from geotrans.service.naming import Routes, name_routes, unused
from geotrans.service.schedule import Schedule
from geotrans.service.trips import NewTrips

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
        if all(each.retained.all() and not each.new for each in schedules):
            return self._joined([self._todays(np.ones(len(today.redesignable), bool))])
        parts = [self._todays(~today.redesignable)]
        ids, blocks = set(parts[0][0].ids), set(parts[0][0].blocks)
        for schedule in schedules:
            label = DAYS[schedule.day.weekdays[0]][:3]
            names = [unused(f"{label}-{k + 1}", blocks, "new") for k in range(schedule.blocks.vehicles)]
            for trips, calls in _with_blocks(list(self._parts(schedule)), schedule.blocks, names):
                parts.append(
                    (replace(trips, ids=tuple(unused(name, ids, label) for name in trips.ids)), calls)
                )
        return self._joined(parts)

    def window(self, schedule: Schedule, start: float, end: float) -> tuple[Timetable, Ints]:
        """The trips of one day that are under way between two times, and the line of each."""
        today = self.changes.today
        table, (trips, tasks), feeders = today.timetable, today.trips(schedule.day), today.feeder_tasks
        retained = schedule.retained & (tasks.leave < end) & (tasks.arrive > start)
        feeding = schedule.feeders[((feeders.leave < end) & (feeders.arrive > start))[schedule.feeders]]
        new = [each._replace(tasks=each.tasks.between(start, end)) for each in schedule.new]
        schedule = replace(schedule, retained=retained, feeders=feeding, new=new)
        running = table.trips.days[:, today.problem.day] & (table.arrivals > start) & (table.departures < end)
        kept = self._todays(running & ~today.redesignable)
        names = [f"bus {number}" for number in range(schedule.blocks.vehicles)]
        ours = _with_blocks(list(self._parts(schedule, shapes=False)), schedule.blocks, names)
        position = np.full(len(today.problem.today) + 1, -1)
        position[list(self.changes.unchanged.values())] = list(self.changes.unchanged)
        lines = [np.full(len(kept[0]), -1), position[today.line_of[trips[retained]]]]
        lines.append(np.full(len(feeding), -1))
        lines += [np.full(len(each.tasks.leave), each.direction.position) for each in new]
        return self._joined([kept, *ours]), np.concatenate(lines).astype(np.int32)

    def _parts(self, schedule: Schedule, shapes: bool = True) -> Iterator[Part]:
        """In the order of the schedule's tasks."""
        runs_on = np.isin(np.arange(len(DAYS)), schedule.day.weekdays)
        chosen = np.zeros(len(self.changes.today.timetable.trips), bool)
        chosen[self.changes.today.trips(schedule.day)[0][schedule.retained]] = True
        trips, calls = self._todays(chosen)
        yield replace(trips, days=np.tile(runs_on, (len(trips), 1))), calls
        if len(schedule.feeders):
            taken = self.changes.today.ground.outside.feeder_table.take(schedule.feeders)
            route = np.array([self._routes.of_feeders[own] for own in taken.trips.route.tolist()], np.int32)
            yield replace(taken.trips, route=route, days=np.tile(runs_on, (len(route), 1))), taken.calls
        yield from (self._new(each, runs_on, shapes) for each in schedule.new if len(each.tasks.leave))

    def _todays(self, chosen: Flags) -> Part:
        today, taken = self.changes.today, self.changes.today.timetable.take(chosen)
        moved = np.full(len(today.problem.today) + 1, -1)
        for position, old in self.changes.unchanged.items():
            moved[old] = self._routes.of_line[position]
        route = moved[today.line_of[chosen]]
        return replace(taken.trips, route=np.where(route >= 0, route, taken.trips.route)), taken.calls

    def _new(self, new: NewTrips, runs_on: Flags, shapes: bool) -> Part:
        each, run, leave = new.direction, new.run, new.tasks.leave
        route, number = self._routes.of_line[each.position], len(leave)
        label = f"{self._routes.all[route].id}-{each.position + 1}{'ab'[each.number]}"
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
        trip = np.repeat(np.arange(number, dtype=np.int32), len(run.places))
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
    def _routes(self) -> Routes:
        return name_routes(self.changes)

    def _joined(self, parts: Sequence[Part]) -> Timetable:
        today, places = self.changes.today.timetable, self.changes.today.ground.places
        firsts = np.cumsum([0, *(len(trips) for trips, _ in parts)])
        calls = stacked([calls for _, calls in parts])
        rows = np.union1d(np.arange(len(today.platforms)), calls.platform)
        trip = calls.trip + np.repeat(firsts[:-1], [len(calls) for _, calls in parts])
        drawn = Ragged.of_points([points for _, points in self._shapes.values()])
        return Timetable(
            routes=self._routes.all,
            platforms=take_rows(places, rows),
            trips=stacked([trips for trips, _ in parts]),
            calls=replace(calls, trip=trip, platform=np.searchsorted(rows, calls.platform).astype(np.int32)),
            shapes=Ragged(
                np.concatenate([today.shapes.values, drawn.values]),
                np.append(today.shapes.starts, drawn.starts[1:] + len(today.shapes.values)),
            ),
            agencies=today.agencies,
            continuations=today.continuations,
        )


def _with_blocks(parts: Sequence[Part], blocks: Blocks, names: Sequence[str]) -> Iterator[Part]:
    """The parts of a schedule with these names for its blocks.

    A bus that runs only trips of today's for which the feed names no block gets no name. Riders may stay
    seated through a block, so naming it would show a gain where nothing has changed.
    """
    known = np.ones(len(blocks.numbers), bool)
    known[: len(parts[0][0])] = [block != "" for block in parts[0][0].blocks]
    named = np.isin(blocks.numbers, blocks.numbers[known]).tolist()
    labels = (names[number] * shown for number, shown in zip(blocks.numbers.tolist(), named, strict=True))
    for trips, calls in parts:
        yield replace(trips, blocks=tuple(islice(labels, len(trips)))), calls
