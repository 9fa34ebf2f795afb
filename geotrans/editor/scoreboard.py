"""Works out figures in the background, for the drafts that are being looked at and no others."""

import logging
import time
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field, replace
from threading import Condition, Lock, Thread

from geotrans.editor.drafts import Draft, Lines
from geotrans.editor.scoring import Score, Scorer
from geotrans.errors import GeotransError
from geotrans.model import Plan

_MOST_WANTED = 5  # two scenarios side by side, an offer, the baseline, and another tab's
_MOST_KEPT = 50  # so that an undo has its figures at once
_SETTLING_SECONDS = 0.3  # a timetable is not begun in the middle of a run of edits


@dataclass(eq=False)
class Scoreboard:
    """Each stage has a thread, so that quick figures never wait for a timetable."""

    scorer: Scorer
    announce: Callable[[], None]
    _wanted: dict[Hashable, Draft] = field(default_factory=dict)  # by who wants each; the newest last
    _scores: dict[Hashable, Score] = field(default_factory=dict)
    _changed: Condition = field(default_factory=Condition)
    _timetabling: Lock = field(default_factory=Lock)
    _closed: bool = False

    def start(self) -> None:
        for stage in (self._quick_stage, self._timetable_stage):
            Thread(target=stage, daemon=True).start()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            self._changed.notify_all()

    def score(self, asker: Hashable, draft: Draft) -> Score | None:
        """The best figures so far. The draft takes the place of whatever this asker wanted before."""
        with self._changed:
            if self._wanted.get(asker) is not draft:
                self._wanted.pop(asker, None)
                self._wanted = dict([*self._wanted.items(), (asker, draft)][-_MOST_WANTED:])
                self._changed.notify_all()
            return self._scores.get(_key(draft))

    def forget(self, asker: Hashable) -> None:
        with self._changed:
            self._wanted.pop(asker, None)

    def first_timetabled(self) -> Draft | None:
        """Wait until some draft has all its figures. None if the board is closed first."""
        return self._next(lambda score: score is not None and score.stage == "timetable")

    def timed_lines(self, draft: Draft) -> Lines:
        """The draft's lines, with the departures that its timetable gave them if that is ready."""
        score = self._scores.get(_key(draft))
        return score.plan.lines if score and score.plan else draft.lines

    def plan(self, draft: Draft) -> Plan:
        """The completed plan whose figures the page shows. This waits for it."""
        with self._timetabling:
            score = self._scores.get(_key(draft))
            if score is None or score.plan is None:
                score = self.scorer.quick(draft)
            if score.stage == "quick":
                self._keep(draft, score := self.scorer.timetabled(score))
        assert score.plan
        return score.plan

    def _quick_stage(self) -> None:
        while draft := self._next(lambda score: score is None):
            try:
                self._keep(draft, self.scorer.quick(draft))
            except Exception as error:
                self._keep(draft, Score("quick", error=f"There are no figures. {explain(error)}"))

    def _timetable_stage(self) -> None:
        def is_due(score: Score | None) -> bool:
            return score is not None and score.stage == "quick" and not score.error

        while draft := self._next(is_due):
            time.sleep(_SETTLING_SECONDS)
            quick = self._scores.get(_key(draft))
            if quick and draft is self._next(is_due):
                try:
                    self.plan(draft)
                except Exception as error:
                    self._keep(draft, replace(quick, error=f"There is no timetable. {explain(error)}"))

    def _next(self, is_due: Callable[[Score | None], bool]) -> Draft | None:
        """Wait for a wanted draft that is due, and take the newest. None once the board is closed."""
        with self._changed:
            while not self._closed:
                for draft in reversed(self._wanted.values()):
                    if is_due(self._scores.get(_key(draft))):
                        return draft
                self._changed.wait()
        return None

    def _keep(self, draft: Draft, score: Score) -> None:
        """Only the wanted scores keep their plans, which are large."""
        with self._changed:
            if score.stage == "quick" and not score.error and _key(draft) in self._scores:
                return  # an export has got there first
            wanted = set(map(_key, self._wanted.values()))
            scores = list((self._scores | {_key(draft): score}).items())
            self._scores = {
                key: each if key in wanted else replace(each, plan=None)
                for age, (key, each) in enumerate(scores, -len(scores))
                if key in wanted or age >= -_MOST_KEPT
            }
            self._changed.notify_all()
        self.announce()


def explain(error: Exception) -> str:
    """What to tell the planner of a failure in the background. A fault of ours also goes to the terminal."""
    if isinstance(error, GeotransError):
        return str(error)
    logging.getLogger(__name__).error("The editor's work failed", exc_info=error)
    return f"geotrans failed: {error!r}."


def _key(draft: Draft) -> Hashable:
    return draft.lines, draft.fleet
