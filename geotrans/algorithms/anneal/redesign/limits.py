"""The limits on a redesign, and the prices that steer the search within them.

Each limit is an upper bound on a figure; a floor is a bound on its negative. The search may step a little
beyond a bound early in a run, and not at all later. Room inside a bound is worth something too, or it would
never be saved up for a larger change: a limit's cost starts a `width` inside its bound and reaches its price,
per unit, at the bound. The price rises while there is too little room. It is in percent of the cost today.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from geotrans.model import Flags, Floats, Rules

FIGURES = 12
(
    BUSES, HOURS, UNCOVERED, UNSERVED, ROUTES, CHANGES, OVERLOAD,
    LOSING_STOP, NEW_STOPS, HUB_CUT, RIDER_LOSS, LOSING_TIME,
) = range(FIGURES)  # fmt: skip

DEFAULTS = {
    "max_losing_stop": 5.0,
    "max_losing_time": 10.0,
    "max_rider_loss": 0.0,
    "max_new_stops": 20.0,
    "min_hub_service": 40.0,
}
_SLACK = 1e-6
_FAR_BEYOND, _FAR_BEYOND_DEFAULT = 10.0, 0.1  # percent of the cost, at one width beyond a bound
_RIDER_MARGIN = 1.0  # percent
_RISE, _DRIFT = 30.0, 8.0  # e-folds of a price over a whole run: while its limit is broken, and otherwise
_OVERSTEP, _STRICT_FROM = (
    0.6,
    0.7,
)  # widths beyond a bound at first; none from this share of a cooling
_ROOM = 0.12  # widths inside the bound that prices aim at, for a figure that is not a count
_SPENDING_FROM = 0.92  # the share of a cooling after which room is worth ever less
_CHEAPEST, _DEAREST_DEFAULT, _DEAREST = 0.15, 30.0, 1e4  # times the first price
_IS_FINE = np.isin(range(FIGURES), (HOURS, UNCOVERED, LOSING_STOP, NEW_STOPS, LOSING_TIME))


class Limit(NamedTuple):
    bound: float  # inf where there is none
    width: float
    price: float
    firm: bool  # the user's own, or a rule of any plan. A default gives way where nothing can meet it.
    margin: float = 0.0  # kept inside the bound, since other samples of trips give slightly other figures


def limit_of(rules: Rules, name: str) -> float | None:
    """One of the `DEFAULTS`: the user's value, or else its default unless the sheet is blank."""
    given: float | None = getattr(rules, name)
    is_dropped = rules.blank_sheet and not (name == "min_hub_service" and rules.hub)
    return given if given is not None or is_dropped else DEFAULTS[name]


def is_given(rules: Rules, name: str) -> bool:
    """Whether the user asked for one of the `DEFAULTS`, which then never gives way."""
    return getattr(rules, name) is not None or (name == "min_hub_service" and bool(rules.hub))


def _limits(rules: Rules) -> dict[int, Limit]:
    def rule(bound: float | None, width: float, price: float) -> Limit:
        return Limit(np.inf if bound is None else bound, width, price, firm=True)

    def default(name: str, width: float, price: float, *, margin: float = 0.0, sign: int = 1) -> Limit:
        bound, firm = limit_of(rules, name), is_given(rules, name)
        return (
            Limit(np.inf, width, price, firm)
            if bound is None
            else Limit(sign * bound, width, price, firm, margin * bound)
        )

    fleet, hours = rules.fleet or 1, rules.bus_hours or 1
    return {
        BUSES: rule(rules.fleet, 2 + 0.04 * fleet, 8 / fleet),
        HOURS: rule(rules.bus_hours, 1.5 + 0.04 * hours, 12 / hours),
        UNCOVERED: rule(rules.coverage and -rules.coverage, 1.5, 0.2),
        UNSERVED: rule(0, 1, 1),
        ROUTES: rule(0, 1, 0.3),
        CHANGES: rule(0, 1e-3, 1),
        OVERLOAD: rule(0 if rules.capacity else None, 1, 20 / fleet),
        LOSING_STOP: default("max_losing_stop", 2, 0.2, margin=0.03),
        NEW_STOPS: default("max_new_stops", 6, 0.03, margin=0.05),
        HUB_CUT: default("min_hub_service", 15, 0.02, sign=-1),
        RIDER_LOSS: default("max_rider_loss", 2, 0.3),
        LOSING_TIME: default("max_losing_time", 4, 0.2, margin=0.12),
    }


@dataclass(eq=False)
class Limits:
    """One search's limits as arrays. `gaps` are what the router's figures exceeded the search's by."""

    bounds: Floats
    widths: Floats
    first_prices: Floats
    firm: Flags
    prices: Floats
    gaps: Floats
    progress: float = 0.0  # through a cooling

    @classmethod
    def of(cls, rules: Rules, todays_coverage: float) -> "Limits":
        """A floor at today's coverage is the default one."""
        limits = _limits(rules)
        limits[UNCOVERED] = limits[UNCOVERED]._replace(
            firm=abs((rules.coverage or 0) - todays_coverage) > _SLACK
        )
        bounds, widths, prices, firm, margins = map(
            np.array, zip(*map(limits.__getitem__, range(FIGURES)), strict=True)
        )
        return cls(bounds - margins, widths, prices, firm, prices.copy(), np.zeros(FIGURES))

    def over(self, figures: Floats) -> Floats:
        """By how much the search's figures are expected to break each limit."""
        return figures + self.gaps - self.bounds

    def cost(self, figures: Floats) -> float:
        inside = np.maximum(self.over(figures) + self.widths, 0)
        worth = min(1.0, max(0.1, (1 - self.progress) / (1 - _SPENDING_FROM)))
        beyond = np.maximum(inside - self.widths, 0)
        return float(self.prices @ (worth * inside * inside / (2 * self.widths) + (1 - worth) * beyond))

    def walls(self, figures: Floats, *, firm_only: bool = False) -> Floats:
        """The figures that no step from these may exceed."""
        overstep = _OVERSTEP * max(0.0, 1 - self.progress / _STRICT_FROM)
        walls = np.maximum(self.bounds - self.gaps + overstep * self.widths, figures) + _SLACK
        return np.where(self.firm, walls, np.inf) if firm_only else walls

    def overspends(self, figures: Floats) -> bool:
        return bool((self.over(figures)[[BUSES, HOURS]] > _SLACK).any())

    def standing(self, cost: float, over: Floats) -> "Standing":
        breaches = np.where(over > _SLACK, over, 0) * self.first_prices
        defaults = float(breaches[~self.firm].sum())
        return Standing(float(breaches[self.firm].sum()), defaults > 0, cost + defaults)

    def charge(self, figures: Floats, *, defaults_give_way: bool) -> float:
        """For each broken limit at its first price, and by the square of the way back if it has to hold."""
        over = self.over(figures).clip(0)
        far_beyond = np.where(self.firm, _FAR_BEYOND, 0 if defaults_give_way else _FAR_BEYOND_DEFAULT)
        return float(self.first_prices @ over + far_beyond @ (over / self.widths) ** 2)

    def adapt(self, figures: Floats, share: float) -> None:
        """Move the prices as far as they go in this share of a run."""
        over = self.over(figures)
        is_tight = _IS_FINE & (over > -_ROOM * self.widths)
        self.prices *= np.exp(share * np.where(over > _SLACK, _RISE, np.where(is_tight, _DRIFT, -_DRIFT)))
        dearest = np.where(self.firm, _DEAREST, _DEAREST_DEFAULT)
        np.clip(self.prices, _CHEAPEST * self.first_prices, dearest * self.first_prices, out=self.prices)


class Standing(NamedTuple):
    """Lower is better: firm limits first, then the defaults, then the cost."""

    breach: float
    gives_way: bool
    cost: float

    @property
    def is_within(self) -> bool:
        return not self.breach and not self.gives_way


def hub_cut(shares: Floats, rules: Rules) -> float:
    """The negative of the least percentage that a hub keeps, less what any others are short by."""
    least = float(shares.min(initial=1000))
    short = np.maximum(0, (limit_of(rules, "min_hub_service") or 0) - shares)
    return float(short.sum() - short.max(initial=0)) - least


def rider_margin(changed_share: float) -> float:
    """What today's bus trips must gain to be sure of no loss, since the walks are not known exactly."""
    return min(_RIDER_MARGIN, 2 * _RIDER_MARGIN * changed_share)
