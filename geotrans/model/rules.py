"""The rules that a plan must meet: bounds on routes, fleet, headways and coverage."""

from dataclasses import dataclass

from geotrans.errors import InputError
from geotrans.model import limits
from geotrans.model.options import check_ranges, option


@dataclass(frozen=True, kw_only=True)
class Rules:
    """Bounds on routes and service. None leaves a bound open."""

    min_routes: int | None = option(None, "Fewest routes.", least=1, most=limits.ROUTES)
    max_routes: int | None = option(None, "Most routes.", least=1, most=limits.ROUTES)
    min_stops: int = option(2, "Fewest stops on a route.", least=2, most=limits.STOPS)
    max_stops: int | None = option(None, "Most stops on a route.", least=2)
    min_route_minutes: float | None = option(None, "Shortest time from end to end.", least=0)
    max_route_minutes: float | None = option(None, "Longest time from end to end.", above=0)
    max_detour: float | None = option(
        None, "Most that a route may take, as a multiple of the quickest way between its ends.", least=1
    )
    fleet: int | None = option(None, "Buses in service at the busiest time.", least=1, most=limits.BUSES)
    bus_hours: float | None = option(
        None, "Most hours driven in each hour of the period. Default: today's, with today's fleet.", above=0
    )
    capacity: float | None = option(None, "Riders that one bus carries.", above=0)
    min_headway: float | None = option(None, "Fewest minutes between buses on a line.", above=0)
    max_headway: float | None = option(None, "Most minutes between buses on a line.", above=0)
    clock_face: bool = option(False, "Use only headways that divide an hour, or whole hours.")
    clock_face_from: float = option(10.0, "On a city, headways this long or more are clock-face.", least=0)
    coverage: float | None = option(
        None, "Least percentage of residents near a served stop. Default: today's.", least=0, most=100
    )
    keep: tuple[str, ...] = option((), "Name of a route, today's or in --start, to keep as it is.")
    max_changes: int | None = option(
        None, "Most routes, today's or in --start, to change or drop, and most new ones.", least=0
    )
    max_losing_stop: float | None = option(
        None,
        "Most percent of the residents near a stop today who may lose it. Default: 5.",
        least=0,
        most=100,
    )
    max_losing_time: float | None = option(
        None,
        "Most percent of today's bus trips that may take over 5 minutes longer. Default: 10.",
        least=0,
        most=100,
    )
    max_rider_loss: float | None = option(
        None, "Most percent by which today's bus trips may get worse on average. Default: 0.", least=0
    )
    max_new_stops: float | None = option(
        None,
        "Most percent of the changed lines' calls at stops with no bus today. Default: 20.",
        least=0,
        most=100,
    )
    min_hub_service: float | None = option(
        None, "Least percent of today's departures that each hub and station keeps. Default: 40.", least=0
    )
    hub: tuple[str, ...] = option((), "Name or id of a stop to serve as a hub, beside today's own.")
    blank_sheet: bool = option(False, "Drop the default limits on losers, new stops and hubs.")

    def __post_init__(self) -> None:
        check_ranges(self)
        for noun in ("routes", "stops", "route_minutes", "headway"):
            low, high = getattr(self, f"min_{noun}"), getattr(self, f"max_{noun}")
            if low is not None and high is not None and low > high:
                raise InputError(f"min_{noun} is {low}, above max_{noun}, {high}. Change one of them.")
