"""The annealing loop on timetables: propose a change, scan the result, and accept it or not."""

import math
from collections.abc import Callable
from dataclasses import dataclass

from geotrans.algorithms.anneal.redesign import course_moves, service_moves
from geotrans.algorithms.anneal.redesign import limits as limit
from geotrans.algorithms.anneal.redesign.drawing import Drawing
from geotrans.algorithms.anneal.redesign.limits import LOSING_TIME, Limits, Standing
from geotrans.algorithms.anneal.redesign.scoring import Change, Design, Scored, Scorer
from geotrans.algorithms.anneal.redesign.timed_lines import HOURS, TimedLine
from geotrans.model import Floats

Move = Callable[[Drawing, TimedLine], Change | None]

# How often each is tried.
TIMING_MOVES: dict[Move, float] = {
    service_moves.shift: 14,
    service_moves.shift_one_way: 6,
    service_moves.join_pulse: 3,
    service_moves.change_headway: 9,
    service_moves.trade_buses: 3,
}
ONE_LINE_MOVES: dict[Move, float] = TIMING_MOVES | {
    course_moves.move_end: 30,
    course_moves.reroute: 22,
    course_moves.graft: 20,
}
ALL_MOVES: dict[Move, float] = ONE_LINE_MOVES | {
    service_moves.drop: 2,
    service_moves.absorb: 3,
    service_moves.simplify_route: 2,
    service_moves.borrow: 5,
    course_moves.branch_off: 2,
    course_moves.swap_tails: 10,
    course_moves.run_through: 4,
    course_moves.split: 2,
    course_moves.new_line: 5,
}
SAVING_MOVES: dict[Move, float] = {
    service_moves.change_headway: 3,
    service_moves.drop: 1,
    course_moves.move_end: 4,
}
_PAIRING, _PAIRING_TRIES = 0.3, 4
_THINNING = 0.25  # of the candidates, until one fits the buses and hours. The default limits do not bar them.
_PROPOSALS = 30  # in a row that come to nothing, and count as a candidate
_MEMORY = 0.01  # how far one candidate moves a running figure


@dataclass(eq=False)
class Annealer:
    """One chain of networks, and the best that it has passed through."""

    scorer: Scorer
    drawing: Drawing
    limits: Limits
    moves: dict[Move, float]
    now: Scored
    best: Scored
    median_rise: float = 0.0
    _samples: int = 0
    _losers_swing: float = 0.5  # the usual size of a change in the share who lose time

    def standing(self, scored: Scored) -> Standing:
        return self.limits.standing(scored.cost, self.limits.over(scored.figures))

    def promise(self, *, defaults_give_way: bool) -> float:
        """Roughly the cost that it would come to once it had mended the limits that it breaks."""
        return min(
            each.cost + self.limits.charge(each.figures, defaults_give_way=defaults_give_way)
            for each in (self.now, self.best)
        )

    def run(self, heat: float, candidates: int) -> None:
        """Scan so many changes, at a temperature of `heat` times the median rise in cost."""
        limits, random = self.limits, self.drawing.random
        self.drawing.follow(self.now.design.lines)
        energy, best = self._energy(self.now), self.standing(self.best)
        is_stuck = limits.overspends(self.best.figures)
        for _ in range(candidates):
            thins = is_stuck and limits.overspends(self.now.figures) and random.random() < _THINNING
            walls = limits.walls(self.now.figures, firm_only=thins)
            if not (proposal := self._propose(walls, thins=thins)):
                continue
            ceiling = energy - heat * self.median_rise * math.log(1 - random.random())
            scored = self.scorer.score(*proposal)
            scored.figures[LOSING_TIME] = self.now.figures[LOSING_TIME]
            self._observe(self._energy(scored) - energy)
            if not self._counts_losers(scored, ceiling) or (scored.figures > walls).any():
                continue
            if (standing := self.standing(scored)) < best:
                self.best, best = scored, standing
            if (new_energy := self._energy(scored)) <= ceiling:
                self.now, energy = scored, new_energy
                self.drawing.follow(scored.design.lines)

    def _energy(self, scored: Scored) -> float:
        return scored.cost + self.limits.cost(scored.figures)

    def _counts_losers(self, scored: Scored, ceiling: float) -> bool:
        """Make the second scan, unless even an unusual fall in the losers would leave the cost too high."""
        before = self.now.figures[LOSING_TIME]
        if self.limits.bounds[LOSING_TIME] == math.inf:
            return True
        scored.figures[LOSING_TIME] = max(0.0, before - 2 * self._losers_swing)
        if self._energy(scored) > ceiling:
            return False
        scored.figures[LOSING_TIME] = self.scorer.losing_time()
        self._losers_swing += _MEMORY * (abs(scored.figures[LOSING_TIME] - before) - self._losers_swing)
        return True

    def _propose(self, walls: Floats, *, thins: bool) -> tuple[Design, Floats] | None:
        """A network within the walls, with the figures that need no scan.

        A change that drives too many hours is now and then paired with one that saves them.
        """
        draw, scorer = self.drawing, self.scorer
        for _ in range(_PROPOSALS if draw.free else 0):
            if not (change := service_moves.thin_out(draw) if thins else self._change(self.moves)):
                continue
            design = self.now.design.changed(change)
            if design.totals[HOURS] > walls[limit.HOURS] and draw.random.random() < _PAIRING:
                design = self._thriftier(design, change, walls[limit.HOURS])
            if design.totals[HOURS] <= walls[limit.HOURS]:
                figures = scorer.figures(design)
                if (figures[: limit.RIDER_LOSS] <= walls[: limit.RIDER_LOSS]).all():
                    return design, figures
        return None

    def _thriftier(self, design: Design, first: Change, hours: float) -> Design:
        savers = {move: odds for move, odds in SAVING_MOVES.items() if move in self.moves}
        for _ in range(_PAIRING_TRIES):
            change = self._change(savers)
            if change and not any(line in first.removed for line in change.removed):
                paired = design.changed(change)
                if paired.totals[HOURS] <= hours and len(
                    {line.course.stops for line in (*first.added, *change.added)}
                ) == len(first.added) + len(change.added):
                    return paired
        return design

    def _change(self, moves: dict[Move, float]) -> Change | None:
        (move,) = self.drawing.random.choices(list(moves), list(moves.values()))
        return move(self.drawing, self._line())

    def _line(self) -> TimedLine:
        """Where changes are limited, the lines that have changed already get half of the attention."""
        draw = self.drawing
        changed = [line for line in draw.free if not line.untouched] if self.scorer.rules.max_changes else []
        return draw.random.choice(changed if changed and draw.flip() else draw.free)

    def _observe(self, rise: float) -> None:
        """Nudge the median toward a sampled rise, by steps that shrink as samples add up."""
        if rise > 1e-9:
            self._samples += 1
            step = 1 + max(_MEMORY, 3 / self._samples)
            self.median_rise = self.median_rise * (step if rise > self.median_rise else 1 / step) or rise
