"""Finds algorithms by name, ours and plugins' alike, through the `geotrans.algorithms` entry points."""

from importlib.metadata import entry_points

from geotrans.algorithms.base import Algorithm
from geotrans.errors import InputError, suggest

GROUP = "geotrans.algorithms"


def algorithm_names() -> list[str]:
    """The names of the installed algorithms. None of them is imported."""
    return sorted(entry_points(group=GROUP).names)


def find_algorithm(name: str) -> Algorithm:
    """Import the algorithm registered under this name."""
    entries = entry_points(group=GROUP)
    if name not in entries.names:
        raise InputError(f'--algorithm: there is no algorithm "{name}". {suggest(name, entries.names)}')
    entry = entries[name]
    try:
        algorithm = entry.load()
    except (ImportError, AttributeError, SyntaxError) as error:
        raise InputError(
            f'Algorithm "{name}" ({entry.value}) cannot be imported: {error}. Reinstall its package.'
        ) from error
    if not isinstance(algorithm, Algorithm):
        raise InputError(f'Algorithm "{name}": {entry.value} is not a geotrans.Algorithm. Tell its author.')
    return algorithm
