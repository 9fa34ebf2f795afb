"""Count a year's bus-hours, kilometres and vehicles from the blocks, and price them."""

from dataclasses import replace

import numpy as np

from geotrans.model import Period
from geotrans.model.cost import Cost, PeriodService, YearOfService
from geotrans.model.operation import Operation
from geotrans.model.periods import DAY_TYPES
from geotrans.service.schedule import Schedule
from geotrans.service.timetabler import Week

_WEEKS_A_YEAR = 365 / 7
_PAID_WAIT_MINUTES = 60.0  # a bus with longer to wait is parked
_EMPTY_KMH = 25.0


def cost_of(plan: Week, today: Week | None, operation: Operation, lines: int) -> Cost:
    """`lines` counts the plan's, whose headways are unknown where its week is a feed's."""
    periods = (
        _period_service(plan, _on(plan, day_type), period, today, lines)
        for day_type in DAY_TYPES
        for period in _on(plan, day_type).periods
    )
    return Cost(
        plan=_year(plan, operation),
        today=_year(today, operation) if today else None,
        currency=operation.currency,
        periods=tuple(each for each in periods if each.bus_hours or each.todays_bus_hours),
    )


def _on(week: Week, day_type: str) -> Schedule:
    return next(schedule for schedule in week.schedules if schedule.day.type == day_type)


def _year(week: Week, operation: Operation) -> YearOfService:
    totals = sum(len(each.day.weekdays) * _WEEKS_A_YEAR * np.array(_day(each)) for each in week.schedules)
    trips, hours, layover, empty, km = np.asarray(totals).tolist()
    year = YearOfService(
        trips=trips,
        bus_hours=hours,
        layover_hours=layover,
        empty_hours=empty,
        bus_km=km,
        empty_km=empty * _EMPTY_KMH,
        peak_vehicles=week.peak_vehicles,
    )
    priced = (
        (operation.cost_per_hour, hours + layover + empty),
        (operation.cost_per_km, km + year.empty_km),
        (operation.cost_per_vehicle, year.peak_vehicles),
    )
    amounts = [rate * amount for rate, amount in priced if rate is not None]
    return replace(year, money=sum(amounts)) if amounts else year


def _day(schedule: Schedule) -> tuple[float, ...]:
    """Trips, hours with riders, resting and empty, and kilometres with riders."""
    blocks, tasks = schedule.blocks, schedule.blocks.tasks
    waits = (tasks.leave[blocks.successor] - tasks.arrive - blocks.empty_minutes)[blocks.successor >= 0]
    minutes = tasks.arrive - tasks.leave, waits[waits <= _PAID_WAIT_MINUTES].clip(min=0), blocks.empty_minutes
    return len(tasks.leave), *(each.sum() / 60 for each in minutes), tasks.metres.sum() / 1000


def _period_service(
    plan: Week, schedule: Schedule, period: Period, before: Week | None, lines: int
) -> PeriodService:
    today, (trips, tasks) = schedule.today, schedule.today.trips(schedule.day)
    headways: list[float | None] = [None] * lines
    own = (tasks.leave >= period.start) & (tasks.leave < period.end) & schedule.retained
    counts = np.bincount(today.line_of[trips[own]] + 1, minlength=len(today.problem.today) + 1)[1:]
    leave = schedule.tasks.leave
    for position, old in plan.changes.unchanged.items():
        line = plan.changes.lines[position]
        if period == today.design:
            headways[position] = line.headway_minutes
        elif counts[old]:
            minutes = min(period.end, leave.max() + 30) - max(period.start, leave.min())
            headways[position] = round(float(minutes * len(line.patterns) / counts[old]), 1)
    for position, by_period in schedule.headways.items():
        headway = by_period[schedule.periods.index(period)]
        headways[position] = headway if headway < np.inf else None
    closing = max(24 * 60, period.start + 60, leave.max(initial=0))
    return PeriodService(
        day_type=period.day_type,
        name=period.name,
        times=f"{_clock(period.start)}-{_clock(min(period.end, closing))}",
        bus_hours=schedule.hours(period),
        todays_bus_hours=_on(before, period.day_type).hours(period) if before else None,
        headways=tuple(headways),
    )


def _clock(minutes: float) -> str:
    return f"{int(minutes // 60):02}:{int(minutes % 60):02}"
