"""What a plan's timetable means for each zone and each group of residents, beside today's."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from geotrans.model.arrays import Flags, Floats
from geotrans.model.changes import Changes, StreetService
from geotrans.model.printing import ShortRepr

REACH_MINUTES = (15, 30, 45, 60)


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Access(ShortRepr):
    """What one timetable offers each zone, in the design period."""

    minutes: Floats  # by the clock, the mean of the trips that begin there; NaN where none do
    covered: Flags  # near a platform that is served
    frequent: Flags  # near one that is served often
    jobs: Floats  # within 45 minutes
    weekly_buses: Floats  # the trips of a week that can be boarded nearby
    # (origins, destinations) the first of REACH_MINUTES that the mean journey fits; past the last if none.
    reach: NDArray[np.uint8]


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class ZoneChanges(ShortRepr):
    """Each zone's winners and losers, by the trips that begin there."""

    served_trips: Floats  # an hour, today
    losing_trips: Floats  # those of them that take over 5 minutes longer
    gaining_trips: Floats
    had_stop: Flags  # near a platform that a bus serves today, in the design period
    has_stop: Flags

    @property
    def loses_stop(self) -> Flags:
        return self.had_stop & ~self.has_stop


@dataclass(frozen=True, kw_only=True)
class Standing:
    """What one timetable offers some of the residents."""

    coverage: float  # percent
    frequent_coverage: float
    jobs_within_45_minutes: float | None
    timetable_minutes: float | None
    people_trips: float  # residents times the bus trips of a week that call near them


@dataclass(frozen=True, kw_only=True)
class Outcome:
    """How some of the residents fare. The changes are percentages, and None without today's timetable."""

    residents: float
    plan: Standing
    today: Standing | None = None
    gain: float | None = None  # in time by the clock
    trips_losing_5_minutes: float | None = None
    trips_gaining_5_minutes: float | None = None
    residents_losing_stop: float | None = None
    people_trips_change: float | None = None


@dataclass(frozen=True, kw_only=True)
class GroupOutcome:
    """A group against everyone else: an entry of `groups` in summary.json."""

    name: str
    group: Outcome
    others: Outcome
    gap_points: float | None  # the group's change in people-trips less the others'; below 0 is against it
    threshold_points: float
    disparate: bool  # the gap is against the group, by more than the threshold


@dataclass(frozen=True, eq=False, repr=False, kw_only=True)
class Appraisal(ShortRepr):
    """A plan by its timetable. What compares it with today is None where today has no timetable."""

    zone_names: tuple[str, ...]  # of the nearest named stop or street
    plan: Access
    today: Access | None = None
    changes: Changes | None = None
    zones: ZoneChanges | None = None
    streets: StreetService | None = None
    everyone: Outcome | None = None  # all residents, measured as the groups are
    groups: tuple[GroupOutcome, ...] = ()
