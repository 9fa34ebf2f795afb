"""Frozen, validated dataclasses that every other layer shares."""

from geotrans.model.arrays import Flags, Floats, Ints, Ragged
from geotrans.model.assumptions import Assumptions
from geotrans.model.demand import Demand, Walks, Zones
from geotrans.model.line import Line, Pattern
from geotrans.model.metrics import Evaluation, LineLoad, Metrics
from geotrans.model.network import Links, Network, Stops
from geotrans.model.periods import Period
from geotrans.model.plan import Plan, RouteSet, SearchReport
from geotrans.model.problem import Problem, Provenance
from geotrans.model.rules import Rules
from geotrans.model.streets import Platforms, RoadClass, RunningTimeFit, Streets
from geotrans.model.timetable import Agency, Calls, Route, Timetable, TimetablePlatforms, Trips

__all__ = [
    "Agency", "Assumptions", "Calls", "Demand", "Evaluation", "Flags", "Floats", "Ints", "Line", "LineLoad",
    "Links", "Metrics", "Network", "Pattern", "Period", "Plan", "Platforms", "Problem", "Provenance",
    "Ragged", "RoadClass", "Route", "RouteSet", "Rules", "RunningTimeFit", "SearchReport", "Stops",
    "Streets", "Timetable", "TimetablePlatforms", "Trips", "Walks", "Zones",
]  # fmt: skip
