"""Every error that geotrans raises on purpose. Each message names the place, the cause and the remedy."""

from collections.abc import Iterable
from difflib import get_close_matches


class GeotransError(Exception):
    """The base of all our errors."""


class InputError(GeotransError, ValueError):
    """A file or an option is wrong."""


class NoServiceError(InputError):
    """A timetable runs nothing at the time or in the place that was asked for."""


class InfeasibleError(GeotransError, ValueError):
    """No plan meets the rules."""


class DownloadError(GeotransError, ConnectionError):
    """A server could not be reached, refused the request or sent only part of its answer."""


class OutputError(GeotransError, OSError):
    """A result cannot be written, or would overwrite someone's work."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the known name nearest to a wrong one, or lists the choices."""
    names = sorted(known)
    by_folded = {choice.casefold(): choice for choice in names}
    if near := get_close_matches(name.casefold(), by_folded, n=1):
        return f'Did you mean "{by_folded[near[0]]}"?'
    if not names:
        return "There are none to choose from."
    return f"Choose from: {', '.join(names[:20])}{', ...' if len(names) > 20 else '.'}"
