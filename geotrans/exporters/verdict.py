"""The verdict on a plan in a few plain sentences, which the terminal, the map and the report all give."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass

from geotrans.exporters.numbers import money, number, percent, roughly
from geotrans.model import Metrics, Plan
from geotrans.model.changes import Changes
from geotrans.model.ranges import GainRange
from geotrans.wording import counted, listed

PERCEIVED, CLOCK, SERVED = "timetable_generalised_minutes", "timetable_minutes", "served_generalised_minutes"
NO_CHANGE = 0.05  # percent, which rounds to none
_FATES = {"kept": "unchanged", "retimed": "retimed", "altered": "altered", "withdrawn": "withdrawn"}


@dataclass(frozen=True, kw_only=True)
class Verdict:
    """The keys of `verdict` in summary.json. A part is "" where there is nothing to say."""

    headline: str
    gain: str = ""
    cost: str = ""
    losers: str = ""
    changes: str = ""


def verdict_on(plan: Plan) -> Verdict:
    changes = changes_of(plan)
    if changes is None:
        return Verdict(headline=_on_its_own(plan), cost=_cost(plan))
    if changes_nothing(changes):
        return Verdict(headline="This is today's network: nothing changes.", cost=_cost(plan))
    return Verdict(
        headline=_against_today(plan, changes),
        gain=" ".join(_gains(plan, changes)),
        cost=_cost(plan),
        losers=" ".join(_losers(plan, changes)),
        changes=" ".join(_changes(changes)),
    )


def changes_of(plan: Plan) -> Changes | None:
    return plan.appraisal.changes if plan.appraisal else None


def changes_nothing(changes: Changes) -> bool:
    return all(route.status == "kept" for route in changes.routes) and abs(changes.gain) < NO_CHANGE


def range_of(plan: Plan, figure: str) -> GainRange | None:
    return next((each for each in plan.ranges if each.figure == figure), None)


def is_loss(gain: float) -> bool:
    return gain <= -NO_CHANGE


def as_gain_or_loss(gain: float, spread: GainRange | None) -> tuple[float, tuple[float, float] | None]:
    """A gain and its least and most, turned round where it is told as a loss."""
    if is_loss(gain):
        return -gain, (-spread.high, -spread.low) if spread else None
    return gain, (spread.low, spread.high) if spread else None


def buses_of(metrics: Metrics) -> int | None:
    """Those that the timetable needs at once, or else those of the lines."""
    if metrics.peak_vehicles is not None:
        return metrics.peak_vehicles
    return None if metrics.fleet is None else round(metrics.fleet)


def people_losing_stop(plan: Plan) -> float:
    zones = plan.appraisal.zones if plan.appraisal else None
    return float(plan.problem.demand.zones.population @ zones.loses_stop) if zones else 0.0


def _on_its_own(plan: Plan) -> str:
    metrics, city = plan.metrics, plan.problem.is_city
    network = f"With {counted(metrics.routes, 'route')}"
    if buses := buses_of(metrics):
        network += f" and {counted(buses, 'bus', 'buses')}"
    minutes = (metrics.timetable_minutes or metrics.door_to_door_minutes) if city else metrics.att
    if minutes is None:
        return f"{network}, no trip can be made by bus."
    trip = f"{number(minutes, 1)} minutes door to door" if city else f"{number(minutes, 2)} minutes"
    return f"{network}, the average trip takes {trip}{_proviso(plan)}."


def _against_today(plan: Plan, changes: Changes) -> str:
    gain, spread = changes.generalised_gain, range_of(plan, PERCEIVED)
    if gain >= NO_CHANGE:
        effect = f"cuts perceived travel time by {percent(gain)}"
    elif is_loss(gain):
        effect = f"adds {percent(-gain)} to perceived travel time"
    else:
        effect = "leaves perceived travel time as it is"
    doubt = " The gain may be none." if spread and spread.low < NO_CHANGE <= gain else ""
    return f"The plan {effect}{_fleet_change(plan)}{_proviso(plan)}.{doubt}"


def _proviso(plan: Plan) -> str:
    if plan.metrics.over_capacity:
        return ", but it cannot carry everyone" if changes_of(plan) else ", but not everyone can be carried"
    return f", but {'it' if changes_of(plan) else 'the plan'} breaks its rules" if plan.metrics.faults else ""


def _fleet_change(plan: Plan) -> str:
    now, before = buses_of(plan.metrics), buses_of(plan.today.metrics) if plan.today else None
    if now is None or before is None:
        return ""
    if now == before:
        return ", with as many buses as today"
    word = "more" if now > before else "fewer"
    return f", with {counted(abs(now - before), f'{word} bus', f'{word} buses')} than today"


def _gains(plan: Plan, changes: Changes) -> Iterator[str]:
    def stated(figure: str, gain: float, ending: str = "s") -> str:
        size, bounds = as_gain_or_loss(gain, range_of(plan, figure))
        brackets = f" ({number(bounds[0], 1)} to {number(bounds[1], 1)})" if bounds else ""
        return f"{'lose' if is_loss(gain) else 'gain'}{ending} {percent(size)}{brackets}"

    yield f"The average trip {stated(PERCEIVED, changes.generalised_gain)} in perceived time,"
    yield f"and {stated(CLOCK, changes.gain)} by the clock."
    yield f"The trips that a bus serves today {stated(SERVED, changes.served_generalised_gain, '')}."


def _cost(plan: Plan) -> str:
    if plan.cost is None:
        return ""
    year, before, currency = plan.cost.plan, plan.cost.today, plan.cost.currency
    buses = counted(year.peak_vehicles, "bus", "buses") + " at the peak"
    hours = f"{roughly(year.bus_hours)} bus-hours a year"
    if before:
        buses += f" (today {before.peak_vehicles:,})"
        hours += f" (today {roughly(before.bus_hours)})"
    text = f"It takes {buses} and {hours}."
    if year.money is not None:
        today = f" (today {money(before.money, currency)})" if before else ""
        text += f" A year costs {money(year.money, currency)}{today}."
    if any(line.mode == "bus" for line in plan.problem.fixed_lines):
        text += " That is without the routes left out of the redesign."
    return text


def _losers(plan: Plan, changes: Changes) -> Iterator[str]:
    yield (
        f"Of the trips that a bus serves today, {percent(changes.trips_losing_5_minutes)} get over 5 minutes "
        f"slower and {percent(changes.trips_gaining_5_minutes)} over 5 minutes quicker."
    )
    near = f"a stop within {plan.problem.assumptions.coverage_metres:g} m"
    if changes.residents_losing_stop > 0:
        people = people_losing_stop(plan)
        count = f" (about {roughly(people)} people)" if people >= 2 else ""
        yield f"Of the residents with {near}, {percent(changes.residents_losing_stop)} lose it{count}."
    else:
        yield f"Everyone with {near} keeps one."
    if changes.places_losing:
        yield f"Losses are greatest around {listed([place.name for place in changes.places_losing[:3]])}."


def _changes(changes: Changes) -> Iterator[str]:
    routes = Counter(route.status for route in changes.routes)
    fates = [f"{counted(routes[key], 'is', 'are')} {word}" for key, word in _FATES.items() if routes[key]]
    if fates:
        yield f"Of today's {counted(routes.total() - routes['new'], 'route')}, {listed(fates)}."
    if routes["new"]:
        yield f"{counted(routes['new'], 'route is', 'routes are')} new."
    lost, built = sum(stop.status == "lost" for stop in changes.stops), sum(s.to_build for s in changes.stops)
    stops = [f"{counted(lost, 'stop loses', 'stops lose')} every bus"] * (lost > 0)
    stops += [f"{counted(built, 'stop has', 'stops have')} to be built"] * (built > 0)
    if stops:
        yield f"{listed(stops)}."
