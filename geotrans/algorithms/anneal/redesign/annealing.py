"""The annealing loop on timetables: propose a change, scan the result, and accept it or not."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from itertools import accumulate

from geotrans.algorithms.anneal.redesign import course_moves, service_moves
from geotrans.algorithms.anneal.redesign.drawing import Drawing
from geotrans.algorithms.anneal.redesign.limits import LOSING_TIME, Limits, Standing
from geotrans.algorithms.anneal.redesign.scoring import Change, Scored, Scorer
from geotrans.algorithms.anneal.redesign.timed_lines import TimedLine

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
    _losers_swing: float = math.inf  # the usual size of a change in the share who lose time
    _odds: Sequence[float] = field(default_factory=list)

    def standing(self, scored: Scored) -> Standing:
        return self.limits.standing(scored.cost, self.limits.over(scored.figures))

    def promise(self) -> float:
        """Roughly the cost that it would come to once it had mended the limits that it breaks."""
        return min(each.cost + self.limits.charge(each.figures) for each in (self.now, self.best))

    def settle(self) -> None:
        """Go on from the best network, at prices that no longer fall."""
        self.now, self.limits.fall = self.best, 0.0

    def run(self, heat: float, candidates: int) -> None:
        """Try so many changes, at a temperature of `heat` times the median rise in cost."""
        scorer, limits, random = self.scorer, self.limits, self.drawing.random
        self.drawing.follow(self.now.design.lines)
        energy, best = self.now.cost + limits.cost(self.now.figures), self.standing(self.best)
        for _ in range(candidates):
            if not (change := self._propose()):
                continue
            ceiling = energy - heat * self.median_rise * math.log(1 - random.random())
            scored, losers = scorer.score(self.now.design.changed(change)), self.now.figures[LOSING_TIME]
            # The second scan is spared where even an unusual fall in the losers would not do.
            scored.figures[LOSING_TIME] = losers
            self._observe(scored.cost + limits.cost(scored.figures) - energy)
            if limits.bounds[LOSING_TIME] < math.inf:
                scored.figures[LOSING_TIME] = max(0.0, losers - 2 * self._losers_swing)
                if scored.cost + limits.cost(scored.figures) > ceiling:
                    continue
                scored.figures[LOSING_TIME] = scorer.losing_time()
                swing = abs(scored.figures[LOSING_TIME] - losers)
                self._losers_swing = min(self._losers_swing, 1.0) * (1 - _MEMORY) + _MEMORY * swing
            if (standing := self.standing(scored)) < best:
                self.best, best = scored, standing
            if (new_energy := scored.cost + limits.cost(scored.figures)) <= ceiling:
                self.now, energy = scored, new_energy
                self.drawing.follow(scored.design.lines)

    def _propose(self) -> Change | None:
        draw, moves = self.drawing, list(self.moves)
        self._odds = self._odds or list(accumulate(self.moves.values()))
        for _ in range(_PROPOSALS if draw.free else 0):
            (move,) = draw.random.choices(moves, cum_weights=self._odds)
            change = move(draw, self._line())
            if change and not self._changes_too_much(change):
                return change
        return None

    def _line(self) -> TimedLine:
        """Where changes are limited, the lines that have changed already get half of the attention."""
        draw = self.drawing
        changed = [line for line in draw.free if not line.untouched] if self.scorer.rules.max_changes else []
        return draw.random.choice(changed if changed and draw.flip() else draw.free)

    def _changes_too_much(self, change: Change) -> bool:
        if self.scorer.rules.max_changes is None:
            return False
        lines = [line for line in self.now.design.lines if line not in change.removed]
        return self.scorer.changes_over([*lines, *change.added]) > 0

    def _observe(self, rise: float) -> None:
        """Nudge the median toward a sampled rise, by steps that shrink as samples add up."""
        if rise > 1e-9:
            self._samples += 1
            step = 1 + max(_MEMORY, 3 / self._samples)
            self.median_rise = self.median_rise * (step if rise > self.median_rise else 1 / step) or rise
