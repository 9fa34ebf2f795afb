"""A network's lines gathered into routes as riders name them, and how often each runs where."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import median

from geotrans.exporters.colours import FREQUENCY_LOOKS
from geotrans.exporters.geometry import hop_shape
from geotrans.exporters.line_table import LineRow, line_table
from geotrans.exporters.names import short_names
from geotrans.model import Evaluation, Floats, Line, Network, Plan, Problem, Route, Timetable

_ROUNDING_MINUTES = 0.5


@dataclass(frozen=True, kw_only=True)
class BusRoute:
    """One route in the design period. Its branches come with the main one first."""

    id: str  # in its timetable
    name: str
    long_name: str
    colour: str
    positions: tuple[int, ...]  # of its branches among the network's lines
    lines: tuple[Line, ...]
    branches: tuple[LineRow, ...]
    headway_minutes: float | None  # at its typical stop, all branches together

    @property
    def boardings(self) -> float:
        return sum(branch.boardings for branch in self.branches)

    @property
    def buses(self) -> float | None:
        return sum(branch.buses or 0 for branch in self.branches) or None


@dataclass(frozen=True)
class FrequencyHop:
    """The route that runs most often between two stops."""

    shape: Floats
    route: str
    headway_minutes: float

    @property
    def rank(self) -> int:
        """Its position in FREQUENCY_LOOKS."""
        return sum(self.headway_minutes > bound + _ROUNDING_MINUTES for bound in FREQUENCY_LOOKS)


def plan_routes(plan: Plan) -> list[BusRoute]:
    stated = plan.appraisal.changes.routes if plan.appraisal and plan.appraisal.changes else ()
    headways = {each.plan_route: each.plan_headway_minutes for each in stated}
    return _routes(plan.problem.network, plan.lines, plan.evaluation, plan.timetable, headways)


def todays_routes(plan: Plan) -> list[BusRoute]:
    if plan.today is None:
        return []
    problem, changes = plan.problem, plan.appraisal and plan.appraisal.changes
    headways = {each.today_route: each.today_headway_minutes for each in changes.routes} if changes else {}
    return _routes(problem.network, problem.today, plan.today, problem.timetable, headways)


def public_buses(problem: Problem, lines: Sequence[Line]) -> list[Line]:
    """These lines, and the kept buses that anyone may ride."""
    closed = {route.id for route in problem.routes if not route.public}
    return [
        *lines,
        *(line for line in problem.fixed_lines if line.mode == "bus" and line.route not in closed),
    ]


def frequency_hops(network: Network, lines: Sequence[Line]) -> list[FrequencyHop]:
    """The hops of these bus lines, the least frequent first. The branches of a route count together."""
    best: dict[tuple[int, int], FrequencyHop] = {}
    for (_, name), positions in _branches(lines).items():
        own = [lines[position] for position in positions]
        patterns = (pattern for line in own for pattern in line.patterns)
        found = {
            ends: (each, hop) for each in patterns for hop, ends in enumerate(pairwise(each.stops.tolist()))
        }
        for ends, an_hour in _buses_an_hour(own).items():
            if ends not in best or 60 / an_hour < best[ends].headway_minutes:
                best[ends] = FrequencyHop(hop_shape(network, *found[ends]), name, 60 / an_hour)
    return sorted(best.values(), key=lambda hop: -hop.headway_minutes)


def name_order(name: str) -> list[tuple[int, str]]:
    """A key that puts route 2 before route 10."""
    parts = re.split(r"([0-9]{1,18})", name.casefold())
    return [(int(part), "") if n % 2 else (-1, part) for n, part in enumerate(parts)]


def _routes(
    network: Network,
    lines: Sequence[Line],
    evaluation: Evaluation,
    timetable: Timetable | None,
    headways: dict[str | None, float | None],
) -> list[BusRoute]:
    rows, routes = line_table(network, lines, evaluation), []
    running = (
        [timetable.routes[row] for row in sorted(set(timetable.trips.route.tolist()))] if timetable else []
    )
    for (route_id, name), positions in _branches(lines).items():
        positions.sort(key=lambda at: -rows[at].route_minutes / (rows[at].headway_minutes or 1))
        known = _timetabled(running, route_id, name) or Route(route_id or name, name)
        own, main = tuple(lines[at] for at in positions), rows[positions[0]]
        routes.append(
            BusRoute(
                id=known.id,
                name=name,
                long_name=known.long_name or main.long_name,
                colour=main.colour,
                positions=tuple(positions),
                lines=own,
                branches=tuple(rows[at] for at in positions),
                headway_minutes=headways.get(known.id) or _typical_headway(own),
            )
        )
    return sorted(routes, key=lambda route: name_order(route.name))


def _timetabled(running: list[Route], route_id: str, name: str) -> Route | None:
    by_name = sorted(
        (route for route in running if route.name == name), key=lambda each: not each.redesignable
    )
    return next(iter([route for route in running if route.id == route_id] + by_name), None)


def _branches(lines: Sequence[Line]) -> dict[tuple[str, str], list[int]]:
    """The positions of the lines of each route, by its id and name."""
    found: dict[tuple[str, str], list[int]] = {}
    for position, (line, name) in enumerate(zip(lines, short_names(lines), strict=True)):
        found.setdefault((line.route, name), []).append(position)
    return found


def _typical_headway(lines: Sequence[Line]) -> float | None:
    an_hour = _buses_an_hour(lines)
    return 60 / median(an_hour.values()) if an_hour else None


def _buses_an_hour(lines: Iterable[Line]) -> dict[tuple[int, int], float]:
    total: dict[tuple[int, int], float] = defaultdict(float)
    for line in lines:
        if line.headway_minutes:
            for ends in (ends for pattern in line.patterns for ends in pairwise(pattern.stops.tolist())):
                total[ends] += 60 / line.headway_minutes
    return total
