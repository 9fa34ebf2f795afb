"""Boardings as they were counted, and how closely the model gives them."""

from dataclasses import dataclass

from geotrans.model.arrays import Floats, Ints
from geotrans.model.printing import ShortRepr

ALL = -1  # a count of every stop, or of every route


@dataclass(frozen=True, eq=False, repr=False)
class Counts(ShortRepr):
    """Counted boardings, joined to today's timetable. A place is the platforms that one id or name means."""

    label: str  # what to call the file
    boardings: Floats  # (counts,)
    place: Ints  # (counts,) or ALL
    route: Ints  # (counts,) or ALL
    place_of_platform: Ints  # for each of the timetable's platforms; -1 where it was not counted
    route_of_route: Ints  # likewise for each of the timetable's routes
    route_names: tuple[str, ...]
    hours: tuple[int, int] | None = None  # the minutes between which they were counted; None for all day


@dataclass(frozen=True)
class Agreement:
    """How close modelled boardings are to counted ones, once scaled to the same total."""

    spearman: float | None  # None where either side has no ranking
    error_percent: float  # the absolute errors, as a share of all the boardings


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(ShortRepr):
    """Boardings by route, area or stop, over the hours that were counted."""

    names: tuple[str, ...]
    counted: Floats
    unfitted: Floats
    fitted: Floats
    cross_validated: Floats | None  # each from a fit that did not see its count; None where they are too few
    unfitted_agreement: Agreement
    fitted_agreement: Agreement
    cross_validated_agreement: Agreement | None


@dataclass(frozen=True, eq=False, repr=False)
class Validation(ShortRepr):
    """The demand against the counts that it was fitted to."""

    counts: str  # the file
    by_route: Comparison | None
    by_stop: Comparison | None
    folds: int
    unfitted_trip_km: float  # the mean straight distance of a trip by bus
    fitted_trip_km: float
    by_area: Comparison | None = None  # stops pooled by squares, each named after its busiest
