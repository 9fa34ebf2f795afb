"""A plan's riders on each link, and its gain in each zone."""

from dataclasses import dataclass

import numpy as np

from geotrans.exporters.geometry import hop_shape
from geotrans.model import Demand, Floats, Plan
from geotrans.model.appraisal import ZoneChanges


@dataclass(eq=False)
class LinkLoad:
    """The riders of all the plan's lines from one stop to the next."""

    tail: int
    head: int
    shape: Floats
    riders: float  # an hour
    lines: list[int]  # positions in the plan


def link_loads(plan: Plan) -> list[LinkLoad]:
    """A load for each directed pair of stops that a line of the plan joins."""
    links: dict[tuple[int, int], LinkLoad] = {}
    for position, (line, load) in enumerate(zip(plan.lines, plan.evaluation.line_loads, strict=True)):
        for pattern, riders in zip(line.patterns, load.loads, strict=True):
            stops = pattern.stops.tolist()
            for hop, on_board in enumerate(riders.tolist()):
                ends = stops[hop], stops[hop + 1]
                if ends not in links:
                    links[ends] = LinkLoad(*ends, hop_shape(plan.problem.network, pattern, hop), 0.0, [])
                links[ends].riders += on_board
                if position not in links[ends].lines:
                    links[ends].lines.append(position)
    return list(links.values())


def timetable_gains(plan: Plan) -> Floats | None:
    """As `zone_gains`, but by the two timetables where the plan has been appraised."""
    appraisal = plan.appraisal
    return (
        appraisal.today.minutes - appraisal.plan.minutes
        if appraisal and appraisal.today
        else zone_gains(plan)
    )


def losing_percent(zones: ZoneChanges) -> Floats:
    """Of the trips from each zone that a bus serves today, those over 5 minutes longer. NaN with none."""
    return 100 * zones.losing_trips / np.where(zones.served_trips > 0, zones.served_trips, np.nan)


def zone_gains(plan: Plan) -> Floats | None:
    """Minutes saved against today on a trip from each zone. NaN where none begins; None with no today."""
    return plan.today.zone_minutes - plan.evaluation.zone_minutes if plan.today else None


def busiest_zone(demand: Demand) -> int:
    """The zone where most trips begin or end."""
    return int((demand.trips.sum(axis=0) + demand.trips.sum(axis=1)).argmax())
