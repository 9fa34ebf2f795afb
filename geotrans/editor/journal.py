"""The file that holds every scenario with its history. A change is on the disk before it is confirmed."""

import json
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from secrets import token_hex

from geotrans.editor.drafts import Draft, Scenario, Step
from geotrans.errors import InputError
from geotrans.exporters import safe
from geotrans.model import Line, Problem
from geotrans.storage import store

_TABLES = """
CREATE TABLE scenarios (id INTEGER PRIMARY KEY, name TEXT NOT NULL, position INTEGER, revision INTEGER);
CREATE TABLE steps (scenario INTEGER, number INTEGER, label TEXT, draft TEXT, PRIMARY KEY (scenario, number));
"""
_SOURCE = "source_sha256"


@dataclass(eq=False)
class Journal:
    """An SQLite file. Each line is stored once, and a step lists its lines. For one thread at a time."""

    path: Path
    _database: sqlite3.Connection
    _keys: dict[Line, str] = field(default_factory=dict)

    @classmethod
    def write(cls, path: Path, problem: Problem, source: str, scenarios: Sequence[Scenario]) -> None:
        """Begin a journal, with the problem that its lines refer to and the digest of that problem's file."""
        with safe.replacing(path) as aside, closing(sqlite3.connect(aside)) as database:
            database.execute("PRAGMA synchronous = OFF")  # the finished file is flushed
            store.create(database)
            database.executescript(_TABLES)
            store.declare(database, _SOURCE, source)
            store.put(database, "problem", problem)
            journal = cls(path, database)
            for scenario in scenarios:
                journal.save(scenario)

    @classmethod
    def open(cls, path: Path) -> "Journal":
        """Take the file for this process alone, until it is closed or the process ends."""
        with safe.reporting(path):
            journal = cls(path, sqlite3.connect(path, timeout=0.5, check_same_thread=False))
        with journal._reading():
            journal._database.executescript(
                "PRAGMA locking_mode = EXCLUSIVE; PRAGMA synchronous = FULL; BEGIN EXCLUSIVE; COMMIT;"
            )
            newer = int(store.manifest(journal._database)["format_version"]) > store.FORMAT_VERSION
        if newer:
            journal.close()
            raise InputError(f"{path} is from a later geotrans. Upgrade geotrans to open it.")
        return journal

    @property
    def source(self) -> str:
        return store.manifest(self._database).get(_SOURCE, "")

    def problem(self) -> Problem:
        with self._reading():
            return store.get(self._database, "problem", Problem)

    def scenarios(self) -> list[Scenario]:
        lines: dict[str, Line] = {}

        def draft(stored: dict) -> Draft:
            for key in set(stored["lines"]) - lines.keys():
                lines[key] = store.get(self._database, key, Line)
            return Draft(
                tuple(map(lines.__getitem__, stored["lines"])), frozenset(stored["locked"]), stored["fleet"]
            )

        def steps(scenario: int) -> tuple[Step, ...]:
            query = "SELECT label, draft FROM steps WHERE scenario = ? ORDER BY number"
            rows = self._database.execute(query, (scenario,)).fetchall()
            return tuple(Step(label, draft(json.loads(text))) for label, text in rows)

        with self._reading():
            rows = self._database.execute("SELECT * FROM scenarios ORDER BY id").fetchall()
            found = [Scenario(number, name, steps(number), *place) for number, name, *place in rows]
        self._keys = {line: key for key, line in lines.items()}
        return found

    def save(self, scenario: Scenario, before: Scenario | None = None) -> None:
        """Store a scenario, or how it differs from the one `before`: all of that or, on an error, none."""
        pairs = zip(scenario.steps, before.steps if before else (), strict=False)
        saved = sum(step is earlier for step, earlier in pairs)
        lines = {line for step in scenario.steps[saved:] for line in step.draft.lines}
        new = {line: f"line-{token_hex(8)}" for line in lines if line not in self._keys}
        keys = self._keys | new
        with safe.reporting(self.path), self._database as database:
            row = scenario.id, scenario.name, scenario.position, scenario.revision
            database.execute("INSERT OR REPLACE INTO scenarios VALUES (?, ?, ?, ?)", row)
            database.execute("DELETE FROM steps WHERE scenario = ? AND number >= ?", (scenario.id, saved))
            for line, key in new.items():
                store.put(database, key, line)
            for number, (label, draft) in enumerate(scenario.steps[saved:], saved):
                listed = [keys[line] for line in draft.lines]
                text = json.dumps({"lines": listed, "locked": sorted(draft.locked), "fleet": draft.fleet})
                database.execute("INSERT INTO steps VALUES (?, ?, ?, ?)", (scenario.id, number, label, text))
        self._keys = keys

    def delete(self, scenario: Scenario) -> None:
        with safe.reporting(self.path), self._database as database:
            database.execute("DELETE FROM scenarios WHERE id = ?", (scenario.id,))
            database.execute("DELETE FROM steps WHERE scenario = ?", (scenario.id,))

    def close(self) -> None:
        self._database.close()

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (sqlite3.Error, zlib.error, ValueError, LookupError, TypeError) as error:
            self.close()
            if "locked" in str(error):
                raise InputError(
                    f"Another geotrans edit has {self.path} open. Use its page, or stop it first."
                ) from error
            raise InputError(
                f"{self.path} cannot be read ({str(error).rstrip('.')}). Put back a copy of it, or move it "
                "away to begin again from the plan."
            ) from error
