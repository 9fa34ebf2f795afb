"""Asks Overpass and Nominatim as their usage policies require: by name, once, and patiently."""

import hashlib
import json
import logging
import time
from collections.abc import Callable, Mapping
from contextlib import suppress
from dataclasses import dataclass
from email.utils import parsedate_to_datetime
from importlib import metadata
from pathlib import Path
from typing import Any, TypeVar
from urllib.parse import urlsplit
from uuid import uuid4

import requests
from osmnx import settings

from geotrans.errors import DownloadError, InputError
from geotrans.loaders.osm.elements import MOST_BYTES
from geotrans.model import limits
from geotrans.model.options import flag_of
from geotrans.user_cache import cache_folder

USE_A_FILE = "Or download an extract, such as a .osm.pbf file, and give it as the source."
WAITS_SECONDS = (30, 60, 120)  # before each further try, unless the server names its own
_LONGEST_WAIT_SECONDS = 300
_BUSY = {429: "is limiting our requests", 503: "is too busy", 504: "is too busy and timed out"}
_last_asked: dict[str, float] = {}  # for each host

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Service:
    """A server, named by an option or else by the osmnx setting of the same name."""

    option: str
    given_url: str | None
    notes: list[str]
    seconds_between_requests: float = 0.0

    @property
    def url(self) -> str:
        url = str(self.given_url or getattr(settings, self.option))
        if urlsplit(url).scheme not in ("http", "https") or not urlsplit(url).hostname:
            raise InputError(
                f'{flag_of(self.option)} is "{url}". Give an address that begins with https:// or http://.'
            )
        return url.rstrip("/").removesuffix("/interpreter")

    @property
    def host(self) -> str:
        return urlsplit(self.url).netloc.rpartition("@")[2]

    def ask(self, method: str, path: str, fields: Mapping[str, Any], read: Callable[[Any], Answer]) -> Answer:
        """What `read` makes of the JSON reply. A reply that it accepts is kept, and never asked for again."""
        url = f"{self.url}/{path}"
        digest = hashlib.sha256(json.dumps([url, fields]).encode()).hexdigest()
        kept = cache_folder() / "downloads" / f"{digest}.json"
        with suppress(OSError, ValueError, LookupError, TypeError, AttributeError):
            return read(json.loads(kept.read_bytes()))
        body = self._fetch(method, url, fields)
        try:
            answer = read(json.loads(body))
        except InputError:
            raise
        except (ValueError, LookupError, TypeError, AttributeError, RecursionError):
            raise self.failure("sent a reply that is cut short or no map. Try again") from None
        _keep(body, kept)
        return answer

    def failure(self, cause_and_remedy: str) -> DownloadError:
        flag = flag_of(self.option)
        return DownloadError(
            f"{self.host} {cause_and_remedy}, or name another server with {flag}. {USE_A_FILE}"
        )

    def _fetch(self, method: str, url: str, fields: Mapping[str, Any]) -> bytes:
        waits = iter(WAITS_SECONDS)
        while True:
            try:
                with self._request(method, url, fields) as reply:
                    if reply.ok:
                        return self._body(reply)
            except requests.Timeout:
                raise self.failure("did not answer in time. Try again later") from None
            except requests.RequestException:
                raise self.failure("cannot be reached. Check the connection") from None
            self._wait_or_give_up(reply, next(waits, None))

    def _request(self, method: str, url: str, fields: Mapping[str, Any]) -> requests.Response:
        since = time.monotonic() - _last_asked.get(self.host, -float("inf"))
        if since < self.seconds_between_requests:
            time.sleep(self.seconds_between_requests - since)
        _last_asked[self.host] = time.monotonic()
        headers = {
            "User-Agent": f"geotrans/{_version()} (bus network design)",
            "Accept-Language": settings.http_accept_language,
        }
        options = {"timeout": settings.requests_timeout, **settings.requests_kwargs}
        options |= {"params" if method == "GET" else "data": fields, "headers": headers, "stream": True}
        return requests.request(method, url, **options)

    def _body(self, reply: requests.Response) -> bytes:
        body = bytearray()
        for chunk in reply.iter_content(2**20):
            body += chunk
            limits.check_size(len(body), MOST_BYTES, "bytes in one reply", self.host)
        return bytes(body)

    def _wait_or_give_up(self, reply: requests.Response, usual_seconds: float | None) -> None:
        status = reply.status_code
        cause = f"{_BUSY.get(status, 'refused the request')} (HTTP {status})"
        seconds = _retry_after(reply.headers.get("Retry-After", "")) or usual_seconds or 0
        if status not in _BUSY or usual_seconds is None or seconds > _LONGEST_WAIT_SECONDS:
            raise self.failure(f"{cause}. What was fetched so far is kept. Try again later")
        logging.getLogger("geotrans").warning(f"{self.host} {cause}. Waiting {seconds:.0f} s to try again.")
        self.notes.append(f"Waited {seconds:.0f} s and tried again, since {self.host} {cause}.")
        time.sleep(seconds)


def _version() -> str:
    try:
        return metadata.version("geotrans")
    except metadata.PackageNotFoundError:  # run from a checkout that was never installed
        return "unknown"


def _retry_after(header: str) -> float | None:
    """The seconds that a server asks for, as a number or a date."""
    with suppress(ValueError, OverflowError):
        seconds = int(header) if header.isdigit() else parsedate_to_datetime(header).timestamp() - time.time()
        return max(seconds, 1)
    return None


def _keep(body: bytes, path: Path) -> None:
    """A cache that cannot be written costs only the next download."""
    aside = path.with_suffix(f".{uuid4().hex}")
    with suppress(OSError):
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            aside.write_bytes(body)
            aside.replace(path)
        finally:
            aside.unlink(missing_ok=True)
