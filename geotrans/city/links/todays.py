"""Add what today's buses show to be possible: the hops that they make, and the places where they turn."""

from dataclasses import replace

import numpy as np

from geotrans.city.links.drivable import PathCheck
from geotrans.city.links.patterns import Hop, hops_of
from geotrans.city.running_times.steps import StepTimes
from geotrans.city.stops.platforms import platform_spots
from geotrans.city.stops.served import ServedPlatforms
from geotrans.city.streets.geometry import Indices
from geotrans.city.streets.router import Router
from geotrans.model import Floats, Links, Network, Problem, Ragged


def with_todays_buses(problem: Problem) -> Problem:
    """The problem with today's hops among its links, and no turn to time where today's buses end."""
    network, platforms = problem.network, problem.network.platforms
    if platforms is None or not (problem.today or problem.timetable):
        return problem
    loops = platforms.loop_minutes.copy()
    loops[todays_ends(problem)[:, 1]] = 0
    network = replace(network, platforms=replace(platforms, loop_minutes=loops))
    hops = hops_of(problem.today + problem.fixed_lines)
    return replace(problem, network=_with_links(network, hops, StepTimes(problem)))


def todays_ends(problem: Problem) -> Indices:
    """(first, last) platforms: of today's lines, and of their routes' other trips that lie inside."""
    patterns = (pattern for line in problem.today for pattern in line.patterns)
    ends = [pattern.platforms[[0, -1]] for pattern in patterns if pattern.platforms is not None]
    if timetable := problem.timetable:
        regular = np.array([route.redesignable for route in timetable.routes], bool)[timetable.trips.route]
        rows = np.column_stack([timetable.starts[:-1], timetable.starts[1:] - 1])[regular]
        trips = np.unique(timetable.platforms.in_network[timetable.calls.platform[rows]], axis=0)
        ends += list(trips[(trips >= 0).all(axis=1)])
    return np.array(ends, int).reshape(-1, 2)


def _with_links(network: Network, hops: dict[tuple[int, int], Hop], steps: StepTimes) -> Network:
    links, streets, platforms = network.links, network.streets, network.platforms
    assert streets and platforms and links.metres is not None and links.platforms is not None
    assert links.shapes is not None and links.arcs is not None
    router = Router(streets)
    served = ServedPlatforms(router, platforms)
    open_hops = _calling_everywhere(served, hops)
    links = replace(links, minutes=np.maximum(links.minutes, _step_by_step(links, served, steps)))
    links = replace(links, minutes=_at_todays_times(links, hops, set(open_hops)))
    check, added = PathCheck.of(router.city), dict[tuple[int, int], tuple[int, int]]()
    for ends in open_hops:
        tail, head = platforms.stop[list(ends)].tolist()
        arcs = hops[ends].arcs.tolist()
        usable = check.is_legal(arcs) if arcs else platforms.arc[list(ends)].min() < 0
        if usable and tail != head and (tail, head) not in links.index:
            added.setdefault((tail, head), ends)
    if not added:
        return replace(network, links=links)
    assert links.metres is not None and links.platforms is not None
    assert links.shapes is not None and links.arcs is not None
    minutes, metres, shapes, paths = zip(*(hops[ends] for ends in added.values()), strict=True)
    more = Links(
        ends=np.vstack([links.ends, list(added)]),
        minutes=np.append(links.minutes, minutes),
        metres=np.append(links.metres, metres),
        platforms=np.vstack([links.platforms, list(added.values())]),
        shapes=Ragged.of_points([*links.shapes, *shapes]),
        arcs=Ragged.of_indices([*links.arcs, *paths]),
    )
    banned = np.vstack([network.banned_turns, check.banned_turns(more, first_new=len(links))])
    return replace(network, links=more, banned_turns=banned)


def _step_by_step(links: Links, served: ServedPlatforms, times: StepTimes) -> Floats:
    assert links.platforms is not None and links.arcs is not None
    start, end = (platform_spots(served.platforms).take(rows) for rows in links.platforms.T)
    driving, passed = (
        served.router.minutes(links.arcs, start, end),
        served.passed(links.arcs, links.platforms),
    )
    steps = times.along(links.platforms, driving, passed)
    closed = passed.take(~passed.is_open).by_hop(len(links))
    return (
        np.bincount(steps.hop, steps.minutes, len(links)) - times.problem.assumptions.dwell_minutes * closed
    )


def _at_todays_times(
    links: Links, hops: dict[tuple[int, int], Hop], open_hops: set[tuple[int, int]]
) -> Floats:
    """A link that is one of today's hops takes its time. Another between those platforms is no quicker."""
    assert links.platforms is not None and links.arcs is not None
    minutes = links.minutes.copy()
    for link, (tail, head) in enumerate(links.platforms.tolist()):
        if hop := hops.get((tail, head)):
            is_same = (tail, head) in open_hops and np.array_equal(hop.arcs, links.arcs[link])
            minutes[link] = hop.minutes if is_same else max(hop.minutes, minutes[link])
    return minutes


def _calling_everywhere(served: ServedPlatforms, hops: dict[tuple[int, int], Hop]) -> list[tuple[int, int]]:
    """The hops that a new line may make: between open platforms, and past no other served stop."""
    ends = np.array(list(hops), int).reshape(-1, 2)
    passed = served.passed(Ragged.of_indices([hop.arcs for hop in hops.values()]), ends).open
    usable = (passed.take(~passed.is_own).by_hop(len(ends)) == 0) & (
        served.platforms.replaced_by[ends] < 0
    ).all(axis=1)
    return [(tail, head) for tail, head in ends[usable].tolist()]
