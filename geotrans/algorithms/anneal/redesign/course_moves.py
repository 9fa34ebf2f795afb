"""Changes to where lines run. Each returns None if it does not apply, or no bus could drive the result."""

from geotrans.algorithms.anneal.redesign.drawing import Drawing
from geotrans.algorithms.anneal.redesign.scoring import Change
from geotrans.algorithms.anneal.redesign.timed_lines import TimedLine
from geotrans.algorithms.anneal.redesign.tours import Arm, Tour, arm_at


def _headway(draw: Drawing, *lines: TimedLine) -> float:
    """That of one of the lines as a rule."""
    headway = draw.random.choice(lines).headway
    if draw.random.random() < 0.2:
        return draw.timer.stepped(headway, 1 if draw.flip() else -1) or headway
    return headway


def _length(tour: Tour, far: bool) -> int:
    return len(tour.out if far else tour.back)


def _cut_stop(draw: Drawing, arm: Arm) -> int:
    return draw.graph.stop_of[draw.graph.tails[arm.going[0]]]


def move_end(draw: Drawing, line: TimedLine) -> Change | None:
    """Trim an end, extend it, or lead it somewhere else."""
    if not (tour := line.course.tour):
        return None
    far, kind = draw.flip(), draw.random.random()
    kept = draw.arm(tour, far, (kind < 0.3) + draw.few(_length(tour, far) // 2))
    if kind < 0.3:
        end = draw.nearest_terminal(_cut_stop(draw, kept))
    else:
        end = draw.near(_cut_stop(draw, draw.arm(tour, far, 0) if draw.flip() else kept), terminal=True)
    new = draw.joined(kept, Arm(stop=end), _headway(draw, line), [line])
    return Change([line], [new]) if new else None


def reroute(draw: Drawing, line: TimedLine) -> Change | None:
    """Take a stretch by the quickest way, or through a nearby stop."""
    if not (tour := line.course.tour) or len(tour.out) < 3:
        return None
    span = 1 + draw.few(len(tour.out) - 3)
    leave = 1 + draw.random.randrange(len(tour.out) - span - 1)
    stops = draw.graph.stops(tour.out)
    home, far = arm_at(draw.graph, tour, False, stops[leave]), draw.arm(tour, True, leave + span)
    via = (
        draw.near(stops[leave + draw.random.randrange(span + 1)], terminal=False)
        if draw.random.random() < 0.6
        else -1
    )
    new = draw.joined(home, far, line.headway, [line], via)
    return Change([line], [new]) if new else None


def graft(draw: Drawing, line: TimedLine) -> Change | None:
    """From where it meets another line, present or past, go on as that one does."""
    if not (tour := line.course.tour):
        return None
    stop = draw.stop_on(tour)
    other = draw.meeting(stop, [*draw.library, *draw.models] if draw.flip() else draw.lines, line)
    if not (other and other.course.tour):
        return None
    arms = (
        arm_at(draw.graph, tour, draw.flip(), stop),
        arm_at(draw.graph, other.course.tour, draw.flip(), stop),
    )
    if draw.random.random() < 0.2 and other in draw.free:  # the two lines become one
        headway = (
            1 / (1 / line.headway + 1 / other.headway) if draw.flip() else min(line.headway, other.headway)
        )
        new = draw.joined(*arms, headway, [line, other])
        return Change([line, other], [new]) if new else None
    new = draw.joined(*arms, _headway(draw, line), [line])
    return Change([line], [new]) if new else None


def branch_off(draw: Drawing, line: TimedLine) -> Change | None:
    """A graft that runs beside the line, not in its place."""
    change = graft(draw, line)
    return change and Change([], change.added)


def swap_tails(draw: Drawing, line: TimedLine) -> Change | None:
    if not (tour := line.course.tour):
        return None
    stop, graph, side = draw.stop_on(tour), draw.graph, draw.flip()
    other = draw.meeting(stop, draw.free, line)
    if not (other and (its := other.course.tour)):
        return None
    first = draw.joined(
        arm_at(graph, tour, False, stop),
        arm_at(graph, its, side, stop),
        _headway(draw, line, other),
        [line, other],
    )
    second = first and draw.joined(
        arm_at(graph, its, not side, stop),
        arm_at(graph, tour, True, stop),
        _headway(draw, line, other),
        [line, other],
    )
    return (
        Change([line, other], [first, second])
        if first and second and first.course.stops != second.course.stops
        else None
    )


def run_through(draw: Drawing, line: TimedLine) -> Change | None:
    """Join two lines that end near each other."""
    if not (tour := line.course.tour):
        return None
    arm = draw.arm(tour, draw.flip(), draw.few(3))
    stop = _cut_stop(draw, arm)
    other = draw.meeting(draw.near(stop, terminal=False) if draw.flip() else stop, draw.free, line)
    if not (other and other.course.tour):
        return None
    onward = max(
        (arm_at(draw.graph, other.course.tour, far, stop) for far in (False, True)),
        key=lambda each: len(each.going),
    )
    new = draw.joined(arm, onward, _headway(draw, line, other), [line, other])
    return Change([line, other], [new]) if new else None


def split(draw: Drawing, line: TimedLine) -> Change | None:
    """Cut a line in two at a terminal, so that its parts can run at different headways."""
    if not (tour := line.course.tour):
        return None
    stop, parts = draw.nearest_terminal(draw.stop_on(tour)), []
    for far, steps in zip((False, True), draw.random.sample((-1, 0, 0, 1), 2), strict=True):
        headway = (steps and draw.timer.stepped(line.headway, steps)) or line.headway
        parts.append(draw.joined(arm_at(draw.graph, tour, far, stop), Arm(stop=stop), headway, [line]))
    first, second = parts
    return (
        Change([line], [first, second])
        if first and second and first.course.stops != second.course.stops
        else None
    )


def new_line(draw: Drawing, line: TimedLine) -> Change | None:
    """From a busy place to another, or along one arm of this line; now and then in its place."""
    home, tour = Arm(stop=draw.nearest_terminal(draw.busy_stop())), line.course.tour
    far = Arm(stop=draw.nearest_terminal(draw.busy_stop()))
    if tour and draw.random.random() < 0.7:
        far = arm_at(draw.graph, tour, draw.flip(), draw.stop_on(tour) if draw.flip() else home.stop)
    new = draw.joined(home, far, _headway(draw, line), [line])
    return Change([line] * draw.flip(), [new]) if new else None
