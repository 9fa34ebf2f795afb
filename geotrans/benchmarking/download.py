"""Fetches the public instances of Arbex's TransitNetworkDesign collection into the user's cache."""

import csv
import hashlib
from http.client import HTTPException
from pathlib import Path
from urllib.request import urlopen

from geotrans.errors import DownloadError
from geotrans.exporters.safe import replacing
from geotrans.user_cache import cache_folder

COLLECTION = "https://raw.githubusercontent.com/RenatoArbex/TransitNetworkDesign/d673ab1"
_TIMEOUT_SECONDS = 30
_MOST_BYTES = 2**24  # far above the largest file


def public_instances() -> dict[str, dict[str, str]]:
    """For each instance, the checksum of each of its files, by its path in the collection."""
    instances: dict[str, dict[str, str]] = {}
    with Path(__file__).with_suffix(".csv").open(encoding="utf-8", newline="") as file:
        for row in csv.DictReader(file):
            instances.setdefault(row["name"], {})[row["path"]] = row["sha256"]
    return instances


def fetch_instance(name: str, mirror: str | None, notes: list[str]) -> Path:
    """The folder that holds the instance. Only files that are missing from it or damaged are fetched."""
    folder, base = cache_folder() / "benchmarks" / name, (mirror or COLLECTION).rstrip("/")
    fetched = False
    for remote, expected in public_instances()[name].items():
        path = folder / Path(remote).name
        if not path.is_file() or checksum(path.read_bytes()) != expected:
            content, fetched = _download(f"{base}/{remote}", expected), True
            with replacing(path) as aside:
                aside.write_bytes(content)
    if fetched:
        notes.append(f"Downloaded {name} from Arbex's collection (doi:10.5281/zenodo.1473545) to {folder}.")
    return folder


def checksum(content: bytes) -> str:
    """SHA-256 over the lines, since a mirror made with git may have changed their ends."""
    return hashlib.sha256(b"\n".join(content.splitlines())).hexdigest()


def _download(url: str, expected: str) -> bytes:
    remedy = "Try again, name another server with --mirror, or give the instance's folder."
    try:
        with urlopen(url, timeout=_TIMEOUT_SECONDS) as reply:
            content: bytes = reply.read(_MOST_BYTES)
    except (OSError, HTTPException, ValueError) as error:
        raise DownloadError(f"Cannot download {url}: {getattr(error, 'reason', error)}. {remedy}") from None
    if checksum(content) != expected:
        raise DownloadError(f"{url} is not the published file: its checksum differs. {remedy}")
    return content
