"""A network of lines with its figures: what algorithms give and exporters take."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from geotrans.model.appraisal import Appraisal
from geotrans.model.cost import Cost
from geotrans.model.line import Line
from geotrans.model.metrics import Evaluation, Metrics
from geotrans.model.printing import ShortRepr
from geotrans.model.problem import Problem
from geotrans.model.ranges import GainRange
from geotrans.model.timetable import Timetable
from geotrans.model.turns import LineTurn
from geotrans.wording import sort_out_warnings

if TYPE_CHECKING:
    from geotrans.exporters.accessors.frames import GeoDataFrame
    from geotrans.exporters.accessors.maps import Map


@dataclass(frozen=True, kw_only=True)
class SearchReport:
    """How a plan was found: the keys of `search` in summary.json."""

    algorithm: str
    objective: str
    seed: int
    workers: int
    evaluations: int
    seconds: float
    interrupted: bool = False
    parameters: Mapping[str, Any] = field(default_factory=dict)
    history: tuple[tuple[float, float], ...] = field(default=(), repr=False)  # (seconds, best value by then)


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Bus lines for a problem, exactly evaluated."""

    problem: Problem  # with the rules that this plan was made under
    lines: tuple[Line, ...]
    evaluation: Evaluation
    today: Evaluation | None = None  # of `problem.today`, by the same method
    search: SearchReport | None = None  # None for lines that were only evaluated
    title: str = ""
    notes: tuple[str, ...] = ()  # choices made, beside the problem's own
    alternatives: tuple["Plan", ...] = ()  # every point of a Pareto front or fleet sweep, this one included
    alternatives_vary: str | None = None  # the metric that sets them apart: "total_route_time" or "fleet"
    previous: Metrics | None = None  # of the plan that these lines were edited from
    warnings: tuple[str, ...] = ()  # what could change the decision, beside the problem's own
    timetable: Timetable | None = None  # on a city, the whole week, with the services that are kept
    cost: Cost | None = None  # of that timetable and today's
    appraisal: Appraisal | None = None  # the timetable against today's
    ranges: tuple[GainRange, ...] = ()  # of its gains over today
    turns: tuple[LineTurn, ...] = ()  # at the ends of its lines where no bus ends today

    def __post_init__(self) -> None:
        sort_out_warnings(self)

    @property
    def metrics(self) -> Metrics:
        return self.evaluation.metrics

    def to_gdf(self, layer: str = "routes") -> "GeoDataFrame":
        """A layer of plan.gpkg as a GeoDataFrame, such as "routes", "stops", "link_loads" or "zones"."""
        from geotrans.exporters.accessors.frames import layer_frame

        return layer_frame(self, layer)

    def explore(self, tiles: str | None = None) -> "Map":
        """The map of map.html, as a `folium.Map`. `tiles` names a background, such as "OpenTopoMap"."""
        from geotrans.exporters.accessors.maps import plan_map

        return plan_map(self, tiles)

    def __repr__(self) -> str:
        from geotrans.exporters.accessors.display import plan_text

        return plan_text(self)

    def _repr_html_(self) -> str:
        from geotrans.exporters.accessors.display import plan_html

        return plan_html(self)


@dataclass(frozen=True, eq=False, repr=False)
class RouteSet(ShortRepr):
    """Lines as read from a file, not yet evaluated."""

    title: str
    lines: tuple[Line, ...]
    faults: tuple[str, ...] = ()  # why some of the file's routes are not among the lines
    notes: tuple[str, ...] = ()
    timetable: Timetable | None = None  # of a feed: its own trips
    replaces: tuple[str, ...] = ()  # ids of today's kept routes that such a feed changes or drops
