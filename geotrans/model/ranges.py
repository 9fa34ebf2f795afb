"""How far a plan's gain could be from the stated one."""

from dataclasses import dataclass


@dataclass(frozen=True)
class GainRange:
    """A gain over today in percent, and the least and most under other plausible demands and weights."""

    figure: str  # a field of Metrics, or "served_generalised_minutes" for the trips that are served today
    gain: float  # fewer minutes, or more bus trips
    low: float
    high: float
    low_case: str  # what was assumed, in words that follow "with"
    high_case: str
