"""The names shown for lines and stops."""

from collections.abc import Sequence

import numpy as np

from geotrans.model import Line, Network


def short_names(lines: Sequence[Line]) -> list[str]:
    """Each line's own name. One without takes its position, or the next number that is free."""
    taken, names = {line.name for line in lines}, []
    for number, line in enumerate(lines, start=1):
        while not line.name and str(number) in taken:
            number += 1
        names.append(line.name or str(number))
        taken.add(names[-1])
    return names


def long_name(network: Network, line: Line) -> str:
    """A line named after its ends, or a loop after its start and its furthest stop."""
    stops = line.stops
    first, last = stop_name(network, stops[0]), stop_name(network, stops[-1])
    if stops[0] != stops[-1]:
        return f"{first} \N{EN DASH} {last}"
    xy = network.stops.xy[stops]
    return f"{first} loop via {stop_name(network, stops[np.hypot(*(xy - xy[0]).T).argmax()])}"


def stop_name(network: Network, stop: int) -> str:
    """A stop's name on one line of text, or its id where it has none."""
    return " ".join(network.stops.names[stop].split()) or f"Stop {network.stops.ids[stop]}"
