"""What `bench` finds. The fields are the keys of its JSON."""

from dataclasses import dataclass

from geotrans.model import Metrics, SearchReport


@dataclass(frozen=True, kw_only=True)
class Published:
    """Someone else's figures for the same instance and rules."""

    kind: str  # "best known", "best in a journal", "bound", or the algorithm whose paper this is
    best: float
    median: float | None
    mean: float | None
    worst: float | None
    best_d0: float | None
    seconds: float | None
    evaluations: float | None = None  # route sets scored in a run
    source: str
    citation: str


@dataclass(frozen=True, kw_only=True)
class Trial:
    """One seed's result."""

    value: float  # the row's measure
    plan: Metrics
    search: SearchReport


@dataclass(frozen=True, kw_only=True)
class Row:
    """One algorithm on one instance. The figures are over the feasible trials, and None if there are none."""

    instance: str
    routes: str
    algorithm: str
    objective: str
    measure: str  # "att", "total_route_time" or "door_to_door_minutes"
    trials: tuple[Trial, ...]
    failures: tuple[str, ...]  # for each seed that found no feasible plan, why
    published: tuple[Published, ...]
    best: float | None = None
    median: float | None = None
    mean: float | None = None
    worst: float | None = None
    best_d0: float | None = None  # the highest of any trial
    seconds: float | None = None  # the median search
    evaluations: float | None = None  # likewise
    gap_to_best_known: float | None = None  # percent; below 0 is a new record
    gap_to_bound: float | None = None
    command: str | None = None  # repeats the best trial


@dataclass(frozen=True, kw_only=True)
class KernelSpeed:
    """One of our kernels and a baseline, on the same work, on one core."""

    instance: str
    kernel: str
    per_second: float
    baseline: str
    baseline_per_second: float | None  # None where the baseline is not installed
    ratio: float | None


@dataclass(frozen=True, kw_only=True)
class Stage:
    """One part of a whole job."""

    name: str
    seconds: float
    processor_seconds: float  # over all cores
    peak_megabytes: float  # resident


@dataclass(frozen=True, kw_only=True)
class Job:
    """One plan of a city, from start-up to the last file."""

    instance: str
    stages: tuple[Stage, ...]
    seconds: float
    peak_megabytes: float


@dataclass(frozen=True, kw_only=True)
class Comparison:
    """All that one call of `bench` measured."""

    rows: tuple[Row, ...]
    kernels: tuple[KernelSpeed, ...]
    notes: tuple[str, ...]
    jobs: tuple[Job, ...] = ()
