"""Changes to when and how often lines run, and to which of them run. Each may return None."""

from dataclasses import replace

from geotrans.algorithms.anneal.redesign.drawing import Drawing
from geotrans.algorithms.anneal.redesign.scoring import Change
from geotrans.algorithms.anneal.redesign.timed_lines import HOURS, TimedLine


def _at_headway(draw: Drawing, line: TimedLine, headway: float | None) -> TimedLine | None:
    if headway is None or line.course.tour is None:
        return None
    return draw.timer.timed(line.course, headway, [line])


def _steady(draw: Drawing, line: TimedLine) -> TimedLine | None:
    """The line at an allowed headway, with trips of its own in place of today's."""
    if line.course.tour and not line.real and line.headway in draw.timer.headways:
        return replace(line, untouched=False)
    return _at_headway(draw, line, draw.timer.allowed(line.headway))


def _shifted(line: TimedLine, minutes: float) -> TimedLine:
    return replace(line, departures=tuple(time + minutes for time in line.departures))


def shift(draw: Drawing, line: TimedLine) -> Change | None:
    """Run all its trips earlier or later."""
    if not (steady := _steady(draw, line)):
        return None
    minutes = 1 + draw.few(int(steady.headway / 2))
    return Change([line], [_shifted(steady, minutes if draw.flip() else -minutes)])


def shift_one_way(draw: Drawing, line: TimedLine) -> Change | None:
    """Move spare minutes from one end to the other."""
    if not (steady := _steady(draw, line)) or len(steady.departures) == 1:
        return None
    times, minutes = list(steady.departures), 1 + draw.few(int(steady.headway / 2))
    times[draw.flip()] += minutes if draw.flip() else -minutes
    moved = replace(steady, departures=tuple(times))
    return Change([line], [moved]) if moved.buses <= steady.buses or draw.random.random() < 0.15 else None


def join_pulse(draw: Drawing, line: TimedLine) -> Change | None:
    """Leave a terminus together with another line."""
    if not (steady := _steady(draw, line)):
        return None
    side = draw.random.randrange(len(steady.departures))
    times = [
        time
        for other in draw.lines
        for leg, time in zip(other.course.legs, other.departures, strict=True)
        if leg.terminus == steady.course.legs[side].terminus and other is not line
    ]
    if not times:
        return None
    time = round(draw.random.choice(times)) + 30 * draw.flip()
    return Change([line], [draw.timer.tight(steady.course, steady.headway, side, time, line.load)])


def change_headway(draw: Drawing, line: TimedLine) -> Change | None:
    steps = (1 + draw.few(2) * (line.headway < 10)) * (1 if draw.flip() else -1)
    other = _at_headway(draw, line, draw.timer.stepped(line.headway, steps))
    return Change([line], [other]) if other else None


def thin_out(draw: Drawing) -> Change | None:
    """Run a line much less often: mostly one that takes many hours."""
    (line,) = draw.random.choices(draw.free, [each.totals[HOURS] + 1e-9 for each in draw.free])
    headway = draw.timer.allowed(line.headway * draw.random.uniform(1, 3))
    thinner = _at_headway(draw, line, headway) if headway > line.headway else None
    return Change([line], [thinner]) if thinner else None


def trade_buses(draw: Drawing, line: TimedLine) -> Change | None:
    """Run one line less often, and another more."""
    other = draw.random.choice(draw.free)
    thinner = _at_headway(draw, line, draw.timer.stepped(line.headway, 1))
    thicker = _at_headway(draw, other, draw.timer.stepped(other.headway, -1))
    return Change([line, other], [thinner, thicker]) if thinner and thicker and other is not line else None


def drop(draw: Drawing, line: TimedLine) -> Change | None:
    return Change([line], []) if len(draw.lines) > 1 else None


def absorb(draw: Drawing, line: TimedLine) -> Change | None:
    """Drop a line, and give its buses to another: mostly one that is much like it."""
    other = draw.most_alike(line) if draw.random.random() < 0.75 else draw.random.choice(draw.free)
    if other is None or other is line:
        return None
    share = line.course.running_minutes / max(other.course.running_minutes, 1e-9)
    wanted = draw.timer.allowed(1 / (1 / other.headway + min(1.5, share) / line.headway))
    merged = _at_headway(draw, replace(other, load=other.load + line.load), wanted)
    return Change([line, other], [merged]) if merged else None


def simplify_route(draw: Drawing, line: TimedLine) -> Change | None:
    """Run all of a route's branches and short turns as this one."""
    names = {each.name for each in line.lines}
    branches = [other for other in draw.free if other.untouched and other.lines[0].name in names]
    if line not in branches or len(branches) < 2:
        return None
    hours = sum(other.course.running_minutes / other.headway for other in branches)
    headway = draw.timer.allowed(line.course.running_minutes / max(hours, 1e-9))
    merged = _at_headway(draw, replace(line, load=sum(other.load for other in branches)), headway)
    return Change(branches, [merged]) if merged else None


def borrow(draw: Drawing, line: TimedLine) -> Change | None:
    """Bring in a line from the library, mostly in place of the one most like it."""
    if not draw.library:
        return None
    other = draw.random.choice(draw.library)
    same = [
        each
        for each in draw.lines
        if each.course is other.course
        or (each.course.stops == other.course.stops and not (each.lines and other.lines))
    ]
    if other in same or any(each in draw.held for each in same):
        return None
    alike = draw.most_alike(other) if draw.random.random() < 0.6 else None
    removed = same or ([alike] if alike else [line] * (draw.random.random() < 0.3))
    if not same and draw.flip():
        headway = (
            removed[0].headway if removed else draw.timer.allowed(other.headway * draw.random.uniform(1, 3))
        )
        if other.course.tour:
            other = draw.timer.timed(other.course, draw.timer.allowed(headway), removed or [other])
    return Change(removed, [other])
