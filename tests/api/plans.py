"""Small helpers for tests of plans."""

from tests.algorithms.published.dice import BACKBONE

DICE = {"algorithm": "dice", "iterations": 5, "workers": 2}


def routes_of(plan):
    return [line.stops.tolist() for line in plan.lines]


def write_routes(path, *sets):
    """Route text with these sets, or with the four routes that serve all of Mandl."""
    blocks = [
        [f"Set {number}", str(len(routes)), *("-".join(map(str, route)) for route in routes)]
        for number, routes in enumerate(sets or [BACKBONE], 1)
    ]
    path.write_text("\n\n".join(map("\n".join, blocks)) + "\n")
    return path
