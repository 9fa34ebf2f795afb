"""The long names and colours of a timetable's routes, as the feed and the printed tables show them."""

from dataclasses import replace

from geotrans.exporters.colours import line_colours
from geotrans.exporters.names import long_name, short_names
from geotrans.model import Plan, Route, Timetable


def labelled_routes(plan: Plan, timetable: Timetable) -> list[Route]:
    """The routes. One that lacks either takes that of its most frequent line in the plan."""
    rows = zip(plan.lines, short_names(plan.lines), line_colours(plan.lines), strict=True)
    labels = {}
    for line, name, colour in sorted(rows, key=lambda row: -(row[0].headway_minutes or 0)):
        labels[line.route] = labels[name] = long_name(plan.problem.network, line), colour
    routes = []
    for route in timetable.routes:
        name, colour = (
            labels.get(route.id) or labels.get(route.name, ("", "")) if route.redesignable else ("", "")
        )
        routes.append(replace(route, long_name=route.long_name or name, colour=route.colour or colour))
    return routes
