"""Say what the timetable assumed, changed or could not hold to."""

from collections.abc import Iterator, Sequence

import numpy as np

from geotrans.errors import suggest
from geotrans.model import Line
from geotrans.service.spans import USUAL_SPANS
from geotrans.service.timetabler import Week
from geotrans.wording import Caution, counted

_NOTICEABLE = 0.01  # of today's bus-hours
_MOST_NAMED = 8


def remarks(week: Week, asked: Sequence[Line]) -> Iterator[str]:
    """Notes and cautions on a week that was built for these lines."""
    today, lines = week.changes.today, week.changes.lines
    pairs = zip(lines, asked, strict=True)
    if longer := [line.name for line, before in pairs if line.headway_minutes != before.headway_minutes]:
        names = ", ".join(longer[:_MOST_NAMED]) + (", ..." if len(longer) > _MOST_NAMED else "")
        yield f"To fit the fleet and bus-hours, {counted(len(longer), 'line')} got longer headways: {names}."
    known = {line.name for line in lines}
    for name in sorted(today.problem.operation.lines_named - known - {""}):
        yield Caution(
            f'headways or spans name a line "{name}", which the plan does not have. {suggest(name, known)}'
        )
    if not today.redesignable.any():
        hours = ", ".join(f"{day} {first:02}:00-{last}:00" for day, (first, last) in USUAL_SPANS.items())
        yield f"With no feed to follow, the week has a usual profile: {hours}. Set spans and headways."
        return
    if len(feeders := week.schedules[0].feeders):
        routes = np.unique(today.feeder_tasks.route[feeders])
        yield Caution(
            f"The plan no longer runs through to the stretches of {counted(len(routes), 'route')} beyond the "
            "study area. Those keep today's trips, as feeders within the fleet, so their riders must change."
        )
    if lost := _lost_outside(week):
        yield Caution(
            f"{counted(lost, 'stop')} outside the study area would lose every bus of the redesigned routes, "
            "which no figure counts. Keep those routes with --keep, or plan a larger area."
        )
    if halted := _halted(week):
        yield Caution(
            f"The fleet has no bus to spare for {', '.join(halted)} in one or more periods, so they pause."
        )
    planned = todays = 0.0
    for schedule in week.schedules:
        trips, days = today.trips(schedule.day)[0], len(schedule.day.weekdays)
        planned += days * sum(schedule.hours(period) for period in schedule.periods)
        todays += days * sum(float(today.hours(period)[trips].sum()) for period in schedule.periods)
    if todays and planned > (1 + _NOTICEABLE) * todays:
        yield Caution(
            f"Over the week the plan drives {planned / todays - 1:.1%} more bus-hours inside the study area "
            "than today's routes do."
        )


def _lost_outside(week: Week) -> int:
    today, schedule = week.changes.today, week.schedules[0]
    calls, trips = today.timetable.calls, today.trips(schedule.day)[0]
    before, after = (calls.platform[np.isin(calls.trip, own)] for own in (trips, trips[schedule.retained]))
    fed = today.ground.outside.feeder_table.take(schedule.feeders).calls.platform
    lost = np.setdiff1d(before, np.concatenate([after, fed, *(each.run.places for each in schedule.new)]))
    return int((today.ground.stop_of[lost] < 0).sum())


def _halted(week: Week) -> list[str]:
    return sorted(
        {week.changes.lines[position].name for schedule in week.schedules for position in schedule.halted}
    )
