"""Writes a scenario's folder in the background, by the same code as `plan`."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from pathlib import Path
from threading import Thread

from geotrans.api.cautions import cautions
from geotrans.api.exporting import export
from geotrans.api.ranging import ranged
from geotrans.editor.drafts import Scenario
from geotrans.editor.errors import RefusedError
from geotrans.editor.scoreboard import Scoreboard, explain
from geotrans.errors import OutputError
from geotrans.exporters.destination import Destination


@dataclass(frozen=True)
class Export:
    number: int = 0
    status: str = "none"  # or "running", "done", "failed"
    name: str = ""  # of the scenario
    folder: Path | None = None
    files: tuple[str, ...] = ()
    error: str | None = None


@dataclass(eq=False)
class Exports:
    parent: Path
    scoreboard: Scoreboard
    announce: Callable[[], None]
    last: Export = field(default_factory=Export)

    def begin(self, scenario: Scenario) -> None:
        if self.last.status == "running":
            raise RefusedError("An export is still being written. Wait for it.")
        if not scenario.draft.lines:
            raise RefusedError("There is no route to export. Draw one first.")
        self.last = Export(self.last.number + 1, "running", scenario.name)
        Thread(target=self._write, args=(scenario,), daemon=True).start()

    def _write(self, scenario: Scenario) -> None:
        try:
            plan, folder = ranged(self.scoreboard.plan(scenario.draft)), self._folder(scenario)
            plan = replace(plan, title=scenario.name, notes=(*plan.notes, *cautions(plan.problem)))
            files = tuple(path.name for path in export(plan, folder))
            self.last = replace(self.last, status="done", folder=folder, files=files)
        except Exception as error:
            self.last = replace(self.last, status="failed", error=f"The export failed. {explain(error)}")
        self.announce()

    def _folder(self, scenario: Scenario) -> Path:
        """The scenario's own, unless someone has worked on a file in it. Its name is letters and digits."""
        name = "-".join([str(scenario.id), *re.findall(r"[^\W_]+", scenario.name.casefold())])[:60]
        folder, copies = self.parent / name, 1
        while folder.exists() and not _is_ours(folder):
            folder = self.parent / f"{name}-{(copies := copies + 1)}"
        return folder.absolute()


def _is_ours(folder: Path) -> bool:
    try:
        files = [file.name for file in folder.iterdir() if file.is_file() and file.name[0] != "."]
        Destination(folder, (), force=False).check_free(files)
    except (OutputError, NotADirectoryError):
        return False
    return True
