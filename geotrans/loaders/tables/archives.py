"""The files in a folder or a zip, read alike. A member's own path never decides where anything is written."""

import lzma
import zipfile
import zlib
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path, PurePosixPath

from geotrans.errors import InputError
from geotrans.loaders.tables.text import read_bytes
from geotrans.model import limits

_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, ValueError, NotImplementedError)
# Timetables shrink some tenfold. What shrinks far more is padding, which would only fill the memory.
_LARGE_BYTES, _MOST_RATIO = 2**28, 200


def is_zip(path: Path) -> bool:
    return not path.is_dir() and read_bytes(path, 4) in (b"PK\x03\x04", b"PK\x05\x06")


@dataclass(frozen=True, eq=False)
class Archive:
    """A zip's members, or a folder's files and those of the folders directly in it."""

    path: Path

    @cached_property
    def names(self) -> list[str]:
        names = sorted(self._list_folder() if self.path.is_dir() else self._list_zip())
        # macOS adds a hidden twin of each file to the zips that it makes.
        return [name for name in names if "__MACOSX" not in name and not base_name(name).startswith(".")]

    def read(self, name: str) -> bytes:
        if self.path.is_dir():
            return read_bytes(self.path / name)
        try:
            with zipfile.ZipFile(self.path) as archive, archive.open(name) as member:
                # A bounded read stops at the stated size, even where the member would unpack to more.
                return member.read(archive.getinfo(name).file_size + 1)
        except _DAMAGE:
            raise self._damaged() from None
        except RuntimeError:
            raise InputError(f"{self.path.name} needs a password. Unpack it first.") from None

    def on_disk(self, name: str, scratch: Path) -> Path:
        """The path of a member, beside those that share its stem, as a shapefile's parts do."""
        if self.path.is_dir():
            return self.path / name
        stem = name.rpartition(".")[0].casefold()
        for other in self.names:
            other_stem, _, suffix = other.casefold().rpartition(".")
            if other_stem == stem and suffix.isalnum() and len(suffix) < 12:
                (scratch / f"layer.{suffix}").write_bytes(self.read(other))
        return scratch / f"layer.{name.rpartition('.')[2].casefold()}"

    def _list_zip(self) -> list[str]:
        try:
            with zipfile.ZipFile(self.path) as archive:
                members = [member for member in archive.infolist() if not member.filename.endswith("/")]
        except _DAMAGE:
            raise self._damaged() from None
        size = sum(member.file_size for member in members)
        limits.check_size(size, limits.UNPACKED_BYTES, "bytes unpacked", self.path.name)
        if size > _LARGE_BYTES and size > _MOST_RATIO * self.path.stat().st_size:
            raise InputError(
                f"{self.path.name} would unpack to {size:,} bytes, over {_MOST_RATIO} times its size, "
                "which is past the limit. Check the file, or unpack it yourself."
            )
        return [member.filename for member in members]

    def _list_folder(self) -> list[str]:
        files = (file for pattern in ("*", "*/*") for file in self.path.glob(pattern) if file.is_file())
        return [file.relative_to(self.path).as_posix() for file in files]

    def _damaged(self) -> InputError:
        return InputError(
            f"{self.path.name} is not a zip file, or is cut short or damaged. Download or zip it again."
        )


def base_name(member: str) -> str:
    """A member's name without its folders, which old Windows programs part with backslashes."""
    return PurePosixPath(member.replace("\\", "/")).name
