"""Builds one worker's annealers from its problem and the lines that it starts from."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from random import Random

from geotrans.algorithms.anneal.city.hub_counts import HubNeeds
from geotrans.algorithms.anneal.parameters import Parameters
from geotrans.algorithms.anneal.redesign.annealing import ALL_MOVES, Annealer, Move
from geotrans.algorithms.anneal.redesign.baseline import Baseline, baseline_of
from geotrans.algorithms.anneal.redesign.courses import Course, Surveyor
from geotrans.algorithms.anneal.redesign.drawing import Drawing
from geotrans.algorithms.anneal.redesign.hop_graph import HopGraph
from geotrans.algorithms.anneal.redesign.limits import BUSES, HOURS, Limits, limit_of
from geotrans.algorithms.anneal.redesign.naming import plan_lines
from geotrans.algorithms.anneal.redesign.scoring import Change, Design, Scored, Scorer
from geotrans.algorithms.anneal.redesign.starting import timed_lines
from geotrans.algorithms.anneal.redesign.timed_lines import HOURS as LINE_HOURS
from geotrans.algorithms.anneal.redesign.timed_lines import HUBS, TimedLine
from geotrans.algorithms.anneal.redesign.timing import Timer
from geotrans.algorithms.anneal.redesign.tours import Tour
from geotrans.core.frequency.ladder import REGULAR_HEADWAY_MINUTES, allowed_headways
from geotrans.errors import InfeasibleError
from geotrans.model import Floats, Line, Problem
from geotrans.service.changes import Changes
from geotrans.service.rotations import is_pinned

_HUB_MARGIN = 1.1  # since a sketch's headways are rounded up


@dataclass(frozen=True, eq=False)
class Setup:
    """`given` are the starting lines as they came, and `start` the same as the search holds them."""

    problem: Problem
    given: tuple[Line, ...]
    start: Scored
    scorer: Scorer
    drawing: Drawing
    originals: dict[Line, Line]  # the given line behind each that was given departures

    @classmethod
    def of(
        cls,
        problem: Problem,
        parameters: Parameters,
        seed: int,
        given: Sequence[Line],
        *,
        tolerant: bool = False,
    ) -> "Setup":
        """Every given line needs a headway. Unless it is `tolerant`, they must meet the rules for a line."""
        rules, baseline, random = problem.rules, baseline_of(problem, parameters.search_zones), Random(seed)
        rules = rules if problem.today else replace(rules, blank_sheet=True)
        headways = allowed_headways(problem).tolist()
        if not headways:
            raise InfeasibleError(
                f"No clock-face headway lies between {rules.min_headway or 0:g} and {rules.max_headway:g} "
                "minutes. Change --min-headway or --max-headway."
            )
        lines, today = _with_departures(baseline, problem, given), baseline.problem.today
        surveyor = Surveyor(baseline, HopGraph.of(problem.network, (*today, *lines)), rules)
        start = timed_lines(surveyor, lines)
        held = frozenset(each for each in start if any(line.name in rules.keep for line in each.lines))
        library = [each for each in start if each not in held]
        bound = [] if tolerant or rules.max_changes is not None else library
        misfits = frozenset(_misfits(surveyor, bound, headways))
        library = [each for each in library if each not in misfits and each.course not in misfits]
        loss_weight = 1.0 if rules.blank_sheet else parameters.loss_weight
        scorer = Scorer(baseline, rules, start, misfits, loss_weight, parameters.shape_weight)
        drawing = Drawing(surveyor, Timer(baseline, headways, random), random, held, library)
        drawing.models = timed_lines(surveyor, [line for line in today if line not in lines])
        originals = dict(zip(lines, given, strict=True))
        return cls(problem, tuple(given), scorer.whole(scorer.design(start)), scorer, drawing, originals)

    @property
    def baseline(self) -> Baseline:
        return self.scorer.baseline

    def annealer(self, start: Scored, moves: dict[Move, float] = ALL_MOVES) -> Annealer:
        return Annealer(self.scorer, self.drawing, self._limits(), moves, start, start)

    def todays(self) -> Scored:
        """Today's network, where the search starts from another."""
        surveyor = self.drawing.surveyor
        lines = timed_lines(surveyor, self.baseline.problem.today)
        misfits = frozenset(_misfits(surveyor, lines, self.drawing.timer.headways))
        return replace(self.scorer, misfits=misfits).whole(self.scorer.design(lines))

    def lines(self, scored: Scored) -> tuple[Line, ...]:
        return plan_lines(
            self.drawing.graph,
            scored.design.lines,
            list(self.originals),
            as_branches=not self.problem.rules.min_routes,
        )

    def hub_needs(self) -> HubNeeds:
        """The departures that a sketch must give each hub."""
        kept = self.scorer.design(self._held_lines).totals[HUBS:]
        away = self.baseline.hubs.away(self.problem.network.stops.xy)
        return HubNeeds(self.baseline.stops_at_hubs, away, _HUB_MARGIN * self._hub_floors - kept)

    def sketched(self, lines: Sequence[Line]) -> Scored:
        """The kept lines and these, which run both ways along links and join the library.

        Each takes the next longer of the allowed headways, and today's lines serve the hubs that they miss.
        Then, while buses and hours last, the line that has lost most headway takes the next shorter one.
        """
        draw, scorer, limits, wanted = self.drawing, self.scorer, self._limits(), {}
        for sketch in lines:
            out, back = map(draw.graph.hops_of, sketch.patterns)
            course = draw.surveyor.redrawn(Tour(out, back))
            if course and sketch.headway_minutes:
                headway = draw.timer.stepped(sketch.headway_minutes - 1e-3, 1) or draw.timer.headways[-1]
                wanted[draw.timer.timed(course, headway, ())] = sketch.headway_minutes
        draw.library += wanted
        design = self._serving_hubs(scorer.design([*self._held_lines, *wanted]))
        for line in sorted(wanted, key=lambda line: wanted[line] / line.headway):
            if shorter := draw.timer.stepped(line.headway, -1):
                richer = design.changed(Change([line], [draw.timer.timed(line.course, shorter, ())]))
                design = (
                    richer if (limits.over(scorer.figures(richer))[[BUSES, HOURS]] <= 0).all() else design
                )
        return scorer.whole(design)

    def _serving_hubs(self, design: Design) -> Design:
        """For each hub that is short, the one of today's lines that makes up for it in the fewest hours.

        Two-way lines along links cannot reach every place that today's do.
        """
        spare = [line for line in (*self.drawing.library, *self.drawing.models) if line.real]
        for hub, floor in enumerate(self._hub_floors):
            if (short := floor - design.totals[HUBS + hub]) > 1e-6:
                offers = {each: line for line in spare for each in self._making_up(line, hub, short)}
                if offers:
                    cheapest = min(offers, key=lambda each: each.totals[LINE_HOURS])
                    design = design.changed(Change((), [cheapest]))
                    spare.remove(offers[cheapest])
        return design

    def _making_up(self, line: TimedLine, hub: int, departures: float) -> Iterator[TimedLine]:
        """The line as it is, and as seldom as will do, where those give a hub so many departures an hour."""
        course, timer = line.course, self.drawing.timer
        if line.totals[HUBS + hub] >= departures:
            yield line
        if course.tour and (headway := timer.stepped(60 * course.hub_calls[hub] / departures + 1e-3, -1)):
            yield timer.timed(course, headway, [line])

    @property
    def _hub_floors(self) -> Floats:
        return (limit_of(self.scorer.rules, "min_hub_service") or 0) / 100 * self.baseline.hubs.departures

    @property
    def _held_lines(self) -> list[TimedLine]:
        return [line for line in self.start.design.lines if line in self.drawing.held]

    def _limits(self) -> Limits:
        return Limits.of(self.scorer.rules, self.baseline.coverage)


def _misfits(
    surveyor: Surveyor, lines: Sequence[TimedLine], headways: list[float]
) -> Iterator[TimedLine | Course]:
    """The courses and services that break a rule. Today's occasional trips answer to no longest headway."""
    rules = surveyor.rules
    for timed, line in ((each, line) for each in lines for line in each.lines):
        if not surveyor.is_within_bounds(surveyor.graph.hops_of(line.patterns[0])):
            yield timed.course
        headway = round(line.headway_minutes or 0, 6)
        is_allowed = (
            headway in headways
            if rules.clock_face
            else (rules.min_headway or 0) <= headway <= (rules.max_headway or headway)
        )
        if not (is_allowed or (timed.real and headway > REGULAR_HEADWAY_MINUTES)):
            yield timed


def _with_departures(baseline: Baseline, problem: Problem, lines: Sequence[Line]) -> Sequence[Line]:
    timetabler = baseline.timetabler.under(problem.rules)
    if all(is_pinned(lines[position]) for position in Changes(timetabler.today, lines, problem.rules).new):
        return lines
    return timetabler.draft(lines).lines
