"""A route's change in plain words."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from geotrans.model.changes import RouteChange
from geotrans.wording import counted, listed


class Alterations(NamedTuple):
    """The names that a description needs."""

    renamed: str  # the route's new name, or ""
    dropped: tuple[str, ...]  # a few of the stops
    added: tuple[str, ...]
    unserved: tuple[str, ...]
    is_feeder: bool = False  # in the plan, only its stretch beyond the study area is run


def describe(change: RouteChange, named: Alterations) -> str:
    return " ".join(_sentences(change, named))


def _sentences(change: RouteChange, named: Alterations) -> Iterator[str]:
    route = f"Route {change.name}"
    if change.status == "kept":
        yield f"{route} is unchanged."
    elif change.status == "new":
        yield f"{route} is new. It calls at {_stops(change.stops_added, named.added)}."
        yield f"It makes {counted(change.plan_trips, 'trip')} a week."
        yield from _headways(change)
    elif change.status == "withdrawn":
        yield f"{route} is withdrawn from its {counted(change.stops_dropped, 'stop')}."
        yield from _replacements(change, named)
    else:
        yield from _alterations(route, change, named)
    if named.is_feeder:
        yield "It runs only beyond the study area, to a stop where riders change."


def _alterations(route: str, change: RouteChange, named: Alterations) -> Iterator[str]:
    if named.renamed:
        yield f"{route} becomes route {named.renamed}."
        route = "It"
    if change.stops_dropped:
        yield f"{route} no longer calls at {_stops(change.stops_dropped, named.dropped)}."
        yield from _replacements(change, named)
    if change.stops_added:
        subject = "It" if change.stops_dropped else route
        yield f"{subject} gains {_stops(change.stops_added, named.added)}."
    timing = list(_headways(change))
    if change.plan_trips != change.today_trips:
        timing.append(f"It makes {counted(change.plan_trips, 'trip')} a week, not {change.today_trips:,}.")
    if not change.stops_dropped and not change.stops_added:
        yield f"{route} keeps its stops{'' if timing or named.renamed else ', at other times'}."
    yield from timing


def _replacements(change: RouteChange, named: Alterations) -> Iterator[str]:
    served = change.stops_dropped - change.stops_unserved
    if served:
        routes = f"route{'s' * (len(change.replaced_by) > 1)} {listed(change.replaced_by)}"
        which = f"{served:,} of them" if change.stops_unserved else "all of them" if served > 1 else "it"
        yield f"Other buses serve {which}, chiefly {routes}."
    if change.stops_rarely_served:
        yield f"At {counted(change.stops_rarely_served, 'stop')} they call less than a quarter as often."
    if not served:
        yield f"No other bus serves {'them' if change.stops_dropped > 1 else 'it'}."
    elif change.stops_unserved:
        yield f"No bus is left at {_stops(change.stops_unserved, named.unserved)}."


def _headways(change: RouteChange) -> Iterator[str]:
    before, after = (
        None if minutes is None else max(1, round(minutes))
        for minutes in (change.today_headway_minutes, change.plan_headway_minutes)
    )
    if after and after != before:
        instead = f", not every {before}" if before else ""
        yield f"In the period studied it runs every {counted(after, 'minute')}{instead}."
    elif before and not after:
        yield "It no longer runs in the period studied."


def _stops(count: int, examples: Sequence[str]) -> str:
    joint = ": " if len(examples) == count else ", such as "
    return counted(count, "stop") + (joint + listed(examples) if examples else "")
