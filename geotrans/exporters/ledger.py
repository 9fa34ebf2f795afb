"""The record of what geotrans wrote in a folder, which tells its own files from someone's work."""

import hashlib
import json
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from geotrans.exporters import safe
from geotrans.exporters.geopackage import is_edited

LEDGER = ".geotrans.json"


@dataclass
class Ledger:
    """The digests of the files written in one folder.

    A digest is recorded before its file moves into place, and the old one forgotten only afterwards. So
    whenever the process is killed, the file on disk matches a digest and still counts as ours.
    """

    directory: Path

    @cached_property
    def _digests(self) -> dict[str, list[str]]:
        """A ledger that is missing or damaged vouches for nothing, and none vouches for another folder."""
        try:
            digests = json.loads((self.directory / LEDGER).read_bytes())["sha256"]
            return {name: list(known) for name, known in digests.items() if Path(name).name == name}
        except (OSError, ValueError, KeyError, TypeError, AttributeError):
            return {}

    @property
    def names(self) -> list[str]:
        return list(self._digests)

    def is_untouched(self, name: str) -> bool:
        """Whether the file of this name is still as geotrans wrote it."""
        path = self.directory / name
        if path.suffix.lower() == ".gpkg" and path.with_name(f"{name}-wal").exists():
            return not is_edited(path)  # edits may lie in the journal alone
        if name in self._digests and _digest(path) in self._digests[name]:
            return True
        # QGIS changes a GeoPackage's bytes merely by opening it.
        return path.suffix.lower() == ".gpkg" and not is_edited(path)

    def move_in(self, written: Path, name: str) -> Path:
        """Move a file into the folder under this name, as ours."""
        digest = _digest(written)
        self._digests.setdefault(name, []).append(digest)
        self.save()
        safe.move_into_place(written, self.directory / name)
        self._digests[name] = [digest]
        return self.directory / name

    def remove(self, name: str) -> None:
        """Delete one of our files."""
        (self.directory / name).unlink(missing_ok=True)
        safe.remove_journals(self.directory / name)
        self._digests.pop(name, None)

    def save(self) -> None:
        with safe.replacing(self.directory / LEDGER) as aside:
            aside.write_text(json.dumps({"sha256": self._digests}, indent=2), encoding="utf-8")


def _digest(path: Path) -> str:
    with path.open("rb") as file:
        return hashlib.file_digest(file, "sha256").hexdigest()
