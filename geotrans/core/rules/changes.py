"""The rule on lines to keep and on how many may change. The city search makes no move against it."""

from collections.abc import Iterator, Sequence

from geotrans.core.rules.rule import Course, Review, Rule, course, listed
from geotrans.model import Line


def faults(review: Review) -> Iterator[str]:
    problem, rules, lines, before = review.problem, review.problem.rules, review.lines, review.before
    old, new = set(map(course, before)), set(map(course, lines))
    started = {line.name for line in before}
    known = (*before, *(line for line in problem.today if line.name not in started))
    lost = {line.name for line in known if line.name in rules.keep and course(line) not in new}
    yield from listed("a line to keep is changed or missing", "line", sorted(lost))
    if rules.max_changes is not None and before:
        dropped, added = _count_absent(before, new), _count_absent(lines, old)
        if max(dropped, added) > rules.max_changes:
            yield f"more than {rules.max_changes} changes: {dropped} lines redrawn or dropped, {added} new"


def _count_absent(lines: Sequence[Line], courses: set[Course]) -> int:
    """The lines that are not among these courses. Branches and directions that share a name count once."""
    return len({line.name or position for position, line in enumerate(lines) if course(line) not in courses})


RULE = Rule(faults)
