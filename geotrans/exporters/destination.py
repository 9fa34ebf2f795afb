"""What may be overwritten in an output folder, and what must be cleared from it."""

import shutil
import time
from collections.abc import Collection, Iterable
from contextlib import suppress
from pathlib import Path

from geotrans.errors import OutputError
from geotrans.exporters import safe
from geotrans.exporters.ledger import Ledger

_ABANDONED_SECONDS = 600


class Destination:
    """An output folder, with the inputs that must not be overwritten in it."""

    def __init__(self, directory: Path, inputs: Iterable[str], force: bool) -> None:
        self.directory = directory
        self._inputs = [Path(file) for file in inputs]
        self._force = force
        self._ledger = Ledger(directory)

    def check_writable(self) -> None:
        """Write a trial file in the folder, or where it would be made."""
        try:
            nearest = next(p for p in (self.directory, *self.directory.absolute().parents) if p.exists())
        except OSError as error:
            raise OutputError(f"Cannot reach {self.directory}: {error.strerror}. Change -o.") from error
        if not nearest.is_dir():
            raise OutputError(f"{nearest} is a file, not a folder. Name a folder with -o.")
        with safe.staging(self.directory, within=nearest) as folder:
            (folder / "trial").write_bytes(bytes(4096))

    def check_free(self, names: Iterable[str]) -> None:
        """Refuse if writing files of these names would destroy anything but an unedited earlier result."""
        for name in names:
            path = self.directory / name
            if path.is_dir():
                raise OutputError(f"{path} is a folder. Move it, or choose another place with -o.")
            if path.exists() and not self._force and (reason := self._why_kept(name)):
                raise OutputError(f"{path} {reason}. Choose another place with -o, or pass --force.")

    def move_in(self, files: Collection[Path]) -> list[Path]:
        """Move finished files into the folder. They are checked again, since writing them took time."""
        self.check_free(file.name for file in files)
        moved: dict[Path, Path] = {}
        # The parts of a shapefile must share a name, so those that QGIS holds open go first and settle it.
        stems: dict[str, str] = {}
        for file in sorted(files, key=lambda file: file.suffix not in (".dbf", ".shp")):
            path = (self.directory / file.name).with_stem(stems.get(file.stem, file.stem))
            moved[file] = safe.move_or_keep_beside(file, path, self._move_as_ours)
            stems[file.stem] = moved[file].stem
        return [moved[file] for file in files]

    def _move_as_ours(self, written: Path, path: Path) -> None:
        self._ledger.move_in(written, path.name)

    def clear_stale(self, current: Collection[str], missing: Collection[str]) -> None:
        """Delete our unedited files but the current ones. Those whose successor is missing are renamed."""
        with safe.reporting(self.directory):
            stale = [name for name in self._ledger.names if name not in current and self._is_spare(name)]
            backups = {f"earlier-{name}": name for name in missing}
            self._remove([name for name in stale if name not in missing and name not in backups])
            for backup, name in backups.items():
                if name in stale and (self.directory / name).exists() and self._is_spare(backup):
                    self._ledger.move_in(self.directory / name, backup)
                    self._ledger.remove(name)
            self._ledger.save()
        self._clear_abandoned()

    def _remove(self, names: list[str]) -> None:
        """A file that Windows holds open stays, with the other parts of its shapefile, for a later run."""
        held = set()
        for name in sorted(names, key=lambda name: not name.endswith((".dbf", ".shp"))):
            try:
                if Path(name).stem not in held:
                    self._ledger.remove(name)
            except PermissionError:
                held.add(Path(name).stem)

    def _is_spare(self, name: str) -> bool:
        path = self.directory / name
        return not path.exists() or (path.is_file() and self._why_kept(name) is None)

    def _why_kept(self, name: str) -> str | None:
        path = self.directory / name
        with safe.reporting(path):
            if any(file.exists() and path.samefile(file) for file in self._inputs):
                return "is an input of this run"
            if self._ledger.is_untouched(name):
                return None
        if name in self._ledger.names:
            return "has been edited since geotrans wrote it"
        return "has been edited, or is not a file that geotrans wrote"

    def _clear_abandoned(self) -> None:
        """Delete what killed runs left half written. A recent folder may be another run's, still at work."""
        for folder in self.directory.glob(f"{safe.STAGING_PREFIX}*"):
            with suppress(OSError):
                if time.time() - folder.stat().st_mtime > _ABANDONED_SECONDS:
                    shutil.rmtree(folder)
