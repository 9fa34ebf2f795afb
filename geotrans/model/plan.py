"""A network of lines with its figures: what algorithms give and exporters take."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from geotrans.model.line import Line
from geotrans.model.metrics import Evaluation, Metrics
from geotrans.model.problem import Problem
from geotrans.wording import counted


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
    history: tuple[tuple[float, float], ...] = ()  # (seconds, the search's best value by then)


@dataclass(frozen=True, eq=False, repr=False)
class Plan:
    """Bus lines for a problem, exactly evaluated."""

    problem: Problem  # with the rules that this plan was made under
    lines: tuple[Line, ...]
    evaluation: Evaluation
    today: Evaluation | None = None  # of `problem.today`, by the same method
    search: SearchReport | None = None  # None for lines that were only evaluated
    title: str = ""
    notes: tuple[str, ...] = ()  # choices made and cautions for the reader, beside the problem's own
    alternatives: tuple["Plan", ...] = ()  # every point of a Pareto front or fleet sweep, this one included
    alternatives_vary: str | None = None  # the metric that sets them apart: "total_route_time" or "fleet"
    previous: Metrics | None = None  # of the plan that these lines were edited from

    @property
    def metrics(self) -> Metrics:
        return self.evaluation.metrics

    def __repr__(self) -> str:
        metrics = self.metrics
        minutes = metrics.door_to_door_minutes if self.problem.is_city else metrics.att
        figure = "no travel time" if minutes is None else f"{minutes:.4f} minutes a trip"
        faults = f", faults: {'; '.join(metrics.faults)}" if metrics.faults else ""
        return f"<Plan for {self.problem.name}: {counted(len(self.lines), 'route')}, {figure}{faults}>"


@dataclass(frozen=True, eq=False)
class RouteSet:
    """Lines as read from a file, not yet evaluated."""

    title: str
    lines: tuple[Line, ...]
    faults: tuple[str, ...] = ()  # why some of the file's routes are not among the lines
    notes: tuple[str, ...] = ()
