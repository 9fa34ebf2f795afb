"""The platforms and streets that gain or lose buses."""

from collections import defaultdict
from collections.abc import Iterable

import numpy as np
from scipy.spatial import KDTree

from geotrans.appraisal.sites import Sites
from geotrans.model import Floats, Line, Streets
from geotrans.model.changes import StopChange, StreetChange, StreetService

_NOTICEABLE = 0.1  # a smaller change in the number of buses counts as none
_SHORTEST_KM = 0.1  # of a street that is worth naming


def statuses(today: Floats, plan: Floats) -> list[str]:
    """One of SERVICE_STATUSES for each pair of amounts, or "" where both are nothing."""
    cases = {
        "": (today == 0) & (plan == 0),
        "lost": plan == 0,
        "gained": today == 0,
        "less": plan < (1 - _NOTICEABLE) * today,
        "more": plan > (1 + _NOTICEABLE) * today,
    }
    return np.select(list(cases.values()), list(cases), "same").tolist()


def stop_changes(sites: Sites) -> tuple[StopChange, ...]:
    """Every platform at which either network's buses call."""
    before, after = (calls.open_to_all(calls.weekly) for calls in (sites.today, sites.plan))
    hourly_before, hourly_after = (calls.open_to_all(calls.hourly) for calls in (sites.today, sites.plan))
    nearest = KDTree(sites.xy[after > 0]).query(sites.xy)[0]
    return tuple(
        StopChange(
            id=sites.ids[site],
            name=sites.names[site],
            x=float(sites.xy[site, 0]),
            y=float(sites.xy[site, 1]),
            status=status,
            to_build=bool(sites.to_build[site]),
            today_per_week=int(before[site]),
            plan_per_week=int(after[site]),
            today_per_hour=float(hourly_before[site]),
            plan_per_hour=float(hourly_after[site]),
            nearest_metres=float(nearest[site]) if status == "lost" and after.any() else None,
        )
        for site, status in enumerate(statuses(before, after))
        if status
    )


def street_service(streets: Streets, today: Iterable[Line], plan: Iterable[Line]) -> StreetService:
    before, after = _buses_an_hour(streets, today), _buses_an_hour(streets, plan)
    return StreetService(before, after, tuple(statuses(before, after)))


def _buses_an_hour(streets: Streets, lines: Iterable[Line]) -> Floats:
    buses = np.zeros(len(streets.ends))
    for line in lines:
        for pattern in line.patterns:
            if line.mode == "bus" and line.headway_minutes and pattern.arcs is not None:
                arcs = pattern.arcs.values
                # A platform's arc ends one hop and begins the next.
                np.add.at(buses, arcs[np.diff(arcs, prepend=-1) != 0] >> 1, 60 / line.headway_minutes)
    return buses


def street_changes(streets: Streets, service: StreetService) -> tuple[StreetChange, ...]:
    """The named streets that lose their last bus or gain their first."""
    km: dict[str, dict[str, float]] = defaultdict(lambda: {"lost": 0.0, "gained": 0.0})
    for name, status, metres in zip(streets.names, service.status, streets.metres.tolist(), strict=True):
        if name and status in ("lost", "gained"):
            km[name][status] += metres / 1000
    changes = [
        StreetChange(name=name, lost_km=length["lost"], gained_km=length["gained"])
        for name, length in km.items()
        if max(length.values()) >= _SHORTEST_KM
    ]
    return tuple(sorted(changes, key=lambda change: (-change.lost_km, -change.gained_km)))
