"""An open plan: its scenarios, and the actions that pages take on them, one at a time."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial
from threading import RLock, Thread
from typing import Any

from geotrans.editor.advice import TASKS, Adviser
from geotrans.editor.bulletin import Bulletin
from geotrans.editor.drafts import Draft, Scenario, Step
from geotrans.editor.edits import Edits
from geotrans.editor.errors import OutdatedError, RefusedError
from geotrans.editor.exports import Exports
from geotrans.editor.fields import Fields
from geotrans.editor.opening import Opened
from geotrans.editor.scoreboard import Scoreboard
from geotrans.editor.scoring import Scorer

TODAY = 0  # stands for today's network where a scenario's id is asked for
_LONGEST_NAME = 60

Answer = dict[str, Any] | None


@dataclass(eq=False)
class Workspace:
    opened: Opened
    edits: Edits
    bulletin: Bulletin
    scoreboard: Scoreboard
    adviser: Adviser
    exports: Exports
    scenarios: dict[int, Scenario]
    authors: dict[int, str] = field(default_factory=dict)  # the tab that last changed each scenario
    lock: RLock = field(default_factory=RLock)

    @classmethod
    def of(cls, opened: Opened) -> "Workspace":
        """A workspace whose background work has begun. Close it."""
        edits, bulletin = Edits(opened.problem), Bulletin()
        scoreboard = Scoreboard(Scorer(opened.problem), bulletin.post)
        workspace = cls(
            opened,
            edits,
            bulletin,
            scoreboard,
            Adviser(scoreboard, edits.named, bulletin.post),
            Exports(opened.journal.path.parent, scoreboard, bulletin.post),
            {scenario.id: scenario for scenario in opened.scenarios},
        )
        scoreboard.start()
        Thread(target=workspace._prepare, daemon=True).start()
        return workspace

    def close(self) -> None:
        with self.lock:
            self.adviser.dismiss()
            self.scoreboard.close()
            self.opened.journal.close()

    @property
    def actions(self) -> dict[str, Callable[[Fields], Answer]]:
        """By the address that each is posted to."""
        actions: dict[str, Callable[[Fields], Answer]] = {
            "edit": self._edit,
            "undo": lambda asked: self._save(asked, self._unchanged(asked).moved(-1)),
            "redo": lambda asked: self._save(asked, self._unchanged(asked).moved(1)),
            "add_scenario": self._add_scenario,
            "rename_scenario": self._rename_scenario,
            "delete_scenario": self._delete_scenario,
            "advise": self._advise,
            "stop": lambda asked: self.adviser.stop(),
            "accept": self._accept,
            "reject": lambda asked: self.adviser.dismiss(),
            "export": lambda asked: self.exports.begin(self._unchanged(asked)),
        }
        return {name: partial(self._take, action) for name, action in actions.items()}

    def preview(self, asked: Fields) -> dict[str, Any]:
        """This changes nothing, and so waits for nothing."""
        return self.edits.courses.preview(self._scenario(asked).draft, asked.part("edit"))

    def _prepare(self) -> None:
        """Get ready for the first drag and then, once the first figures are up, for the optimiser."""
        with suppress(
            Exception
        ):  # whatever fails here fails again when it is asked for, and is reported then
            self.edits.courses.joiner.prepare()
            if draft := self.scoreboard.first_timetabled():
                self.adviser.prepare(draft)

    def _take(self, action: Callable[[Fields], Answer], asked: Fields) -> Answer:
        with self.lock:
            answer = action(asked)
            self.bulletin.post()
        return answer

    def _edit(self, asked: Fields) -> Answer:
        scenario = self._unchanged(asked)
        step, line = self.edits.apply(scenario.draft, asked.part("edit"))
        if step.draft is not scenario.draft:
            self._save(asked, scenario.after(step))
        return {"line": line and step.draft.lines.index(line)}

    def _add_scenario(self, asked: Fields) -> Answer:
        copied = self._unchanged(asked).draft
        origins = {"copy": copied, "today": self.edits.today, "blank": Draft((), fleet=copied.fleet)}
        step = Step("", origins[asked.choice("origin", origins)])
        scenario = Scenario(max(self.scenarios) + 1, self._free_name(asked), (step,))
        self._save(asked, scenario)
        return {"scenario": scenario.id}

    def _rename_scenario(self, asked: Fields) -> None:
        scenario = self._unchanged(asked)
        self._save(
            asked, replace(scenario, name=self._free_name(asked, scenario), revision=scenario.revision + 1)
        )

    def _delete_scenario(self, asked: Fields) -> None:
        scenario = self._unchanged(asked)
        if len(self.scenarios) == 1:
            raise RefusedError("The only scenario cannot be deleted.")
        self.opened.journal.delete(scenario)
        del self.scenarios[scenario.id]
        if self.adviser.current and self.adviser.current.scenario == scenario.id:
            self.adviser.dismiss()

    def _advise(self, asked: Fields) -> None:
        scenario, task = self._unchanged(asked), asked.choice("task", TASKS)
        lines = scenario.draft.lines
        self.adviser.ask(
            scenario, TASKS[task], lines[asked.index("line", len(lines))].name if task == "route" else None
        )

    def _accept(self, asked: Fields) -> None:
        scenario, advice = self._unchanged(asked), self.adviser.current
        if not advice or (advice.number, advice.scenario) != (asked.whole("number"), scenario.id):
            raise OutdatedError("That offer has been accepted, rejected or replaced in another tab.")
        label = advice.title[0].lower() + advice.title[1:]
        self._save(asked, scenario.after(Step(label, advice.offer(scenario.draft))))
        self.adviser.dismiss()

    def _save(self, asked: Fields, scenario: Scenario) -> None:
        """To the disk first. If that fails, nothing has changed."""
        author = asked.text("tab") if asked.has("tab") else ""
        self.opened.journal.save(scenario, self.scenarios.get(scenario.id))
        self.scenarios[scenario.id], self.authors[scenario.id] = scenario, author

    def _scenario(self, asked: Fields) -> Scenario:
        if (scenario := self.scenarios.get(asked.whole("scenario"))) is None:
            raise OutdatedError("That scenario has been deleted in another tab.")
        return scenario

    def _unchanged(self, asked: Fields) -> Scenario:
        """The scenario that a request names, if that is still as its page saw it."""
        if (scenario := self._scenario(asked)).revision != asked.whole("revision"):
            raise OutdatedError(
                "Another tab changed this scenario first. Look at it again, and then try again."
            )
        return scenario

    def _free_name(self, asked: Fields, own: Scenario | None = None) -> str:
        name = asked.name("name", _LONGEST_NAME)
        if name.casefold() in {
            "today",
            *(each.name.casefold() for each in self.scenarios.values() if each is not own),
        }:
            raise RefusedError(f'The name "{name}" is taken. Choose another.')
        return name
