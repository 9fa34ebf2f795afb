"""Finds the stops that the rules name as hubs."""

from geotrans.errors import InputError, suggest
from geotrans.model import Problem


def named_hubs(problem: Problem) -> list[int]:
    """By a stop's or a platform's id or name. Of several with one name, the busiest is meant."""
    stops, platforms, found = problem.network.stops, problem.network.platforms, []
    for name in problem.rules.hub:
        labels = [*zip(stops.ids, stops.names, range(len(stops)), strict=True)]
        if platforms:
            labels += zip(platforms.ids, platforms.names, platforms.stop.tolist(), strict=True)
        matches = [stop for id_, _, stop in labels if id_ == name]
        matches = matches or [stop for _, label, stop in labels if label.casefold() == name.casefold() != ""]
        if not matches:
            known = {label for _, label, _ in labels if label} or set(stops.ids)
            raise InputError(f'--hub: there is no stop "{name}". {suggest(name, known)}')
        found.append(
            max(
                matches,
                key=lambda stop: platforms.departures[platforms.stop == stop].sum() if platforms else 0,
            )
        )
    return list(dict.fromkeys(found))
