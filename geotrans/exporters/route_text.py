"""Route sets as text, in the format of the TransitNetworkDesign collection."""

import re
from collections.abc import Sequence
from pathlib import Path

from geotrans.model import Plan, Problem, RouteSet
from geotrans.model.limited_stops import TITLE_MARK, passes_stops


def write_route_text(plan: Plan, path: Path) -> None:
    """Write the plan, or every alternative of a front or a fleet sweep, in their order."""
    sets = [RouteSet(each.title or each.problem.name, each.lines) for each in plan.alternatives or [plan]]
    write_route_sets(plan.problem, sets, path)


def write_route_sets(problem: Problem, sets: Sequence[RouteSet], path: Path) -> None:
    """Write each set as its title, its number of routes, the routes, and their buses an hour if known."""
    ids, blocks = [_quote(name) for name in problem.network.stops.ids], []
    for number, each in enumerate(sets, start=1):
        # Readers know a title by its Latin letters, which a city's name need not have.
        title = f"geotrans: {each.title}" + (f" ({number} of {len(sets)})" if len(sets) > 1 else "")
        if passes_stops(problem, each.lines) and TITLE_MARK not in title:
            title += f" {TITLE_MARK}"
        routes = ["-".join([ids[stop] for stop in line.stops.tolist()]) for line in each.lines]
        frequencies = [f"{60 / line.headway_minutes:.6f}" for line in each.lines if line.headway_minutes]
        rows = [" ".join(title.split()), str(len(routes)), *routes]
        blocks.append("\n".join(rows + frequencies if len(frequencies) == len(routes) else rows) + "\n")
    path.write_text("\n".join(blocks), encoding="utf-8", errors="replace", newline="\n")


def _quote(stop_id: str) -> str:
    return '"' + stop_id.replace('"', '""') + '"' if re.search(r'[-"#\s]', stop_id) else stop_id
