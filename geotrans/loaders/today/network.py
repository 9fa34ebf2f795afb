"""Today's network: a timetable matched to the streets, and bus speeds set to agree with it."""

from collections import Counter
from dataclasses import replace

import numpy as np

from geotrans.city.links.patterns import Timer
from geotrans.city.stops.platforms import DraftPlatform, likely_spots, snap_metres
from geotrans.city.streets.geometry import Spots, StreetMap, join_spots
from geotrans.city.streets.matching import choose_spots_in_order
from geotrans.city.streets.router import Router
from geotrans.errors import InputError
from geotrans.loaders.city.basemap import Basemap
from geotrans.loaders.gtfs.timetable import Timetable
from geotrans.loaders.today.lines import Run, clip_patterns, join_directions, pool_runs, scheduled_pattern
from geotrans.model import Assumptions, Flags, Floats, Line, Network, Platforms, Streets
from geotrans.projection import LONLAT, project

_CANDIDATES = 4
_STATION_METRES = 400.0
_MISSING_STREET_METRES = 1000.0  # from the nearest road of a network that has only main roads
_TIME_FACTORS = (0.4, 3.0)  # beyond these the timetable, not the default speeds, is likelier to be wrong


class Today:
    """The steps from a timetable to lines, in the order of the methods."""

    def __init__(self, timetable: Timetable, basemap: Basemap, notes: list[str]) -> None:
        self._notes, self._timetable = notes, timetable
        self._router = Router(basemap.streets, u_turns=True)
        xy = project(timetable.lonlat, LONLAT, basemap.crs)
        self._xy = np.where(np.isfinite(xy), xy, 1e12)
        inside = self._inside(self._router.city, basemap)
        self._runs = clip_patterns(timetable.patterns, inside)
        if not self._runs:
            raise InputError(
                f"No line of the timetable calls at two stops on the streets of {basemap.label}. "
                "Check that --gtfs is of the same city, and check --bbox and --crs."
            )
        if not inside.all():
            notes.append(
                f"Clipped the timetable to the {inside.sum():,} of its {len(inside):,} stops in the study "
                "area. Only the running inside counts towards today's buses."
            )
        self.drafts = self._match()

    def calibrate(
        self, platform_of: dict[DraftPlatform, int], platforms: Platforms, dwell_minutes: float
    ) -> Streets:
        """The streets with times scaled so that today's buses take as long in all as is timetabled."""
        platform = np.array([platform_of[draft] for draft in self.drafts])
        self._runs = pool_runs([run._replace(calls=platform[run.calls]) for run in self._runs], platforms)
        streets, buses = self._router.city.streets, self._buses
        patterns = Timer(streets, platforms, 0.0).through_platforms([run.calls for run in buses])
        trips = np.array([run.trips_per_hour for run in buses])
        scheduled = trips @ [run.clock[-1] - run.clock[0] for run in buses]
        driving = trips @ [pattern.minutes.sum() for pattern in patterns]
        if not (scheduled and driving):
            return streets
        wanted = (scheduled - dwell_minutes * trips @ [len(run.calls) - 1 for run in buses]) / driving
        factor = float(np.clip(wanted, *_TIME_FACTORS))
        kmh = (
            0.06
            * (
                trips
                @ np.array([np.sum(pattern.metres) for pattern in patterns if pattern.metres is not None])
            )
            / scheduled
        )
        self._notes.append(
            f"Driving times were multiplied by {factor:.2f}, for today's buses and new lines alike, to "
            f"{'match' if factor == wanted else 'come nearer to'} the timetable's {kmh:.1f} km/h."
        )
        return replace(streets, bus_minutes=streets.bus_minutes * factor)

    def lines(self, network: Network, assumptions: Assumptions, period: str) -> tuple[tuple[Line, ...], ...]:
        """The bus lines, and the fixed lines of other modes."""
        assert network.streets and network.platforms
        platforms, buses = network.platforms, self._buses
        timer = Timer(network.streets, platforms, assumptions.dwell_minutes, network.links)
        driven = timer.through_platforms([run.calls for run in buses])
        arcs = np.concatenate([[], *(pattern.arcs.lengths for pattern in driven if pattern.arcs)])
        if not arcs.all():
            self._notes.append(
                f"These streets have no legal path for {np.count_nonzero(arcs == 0):,} of the {len(arcs):,} "
                "hops of today's buses. Such hops are drawn straight and timed at the usual bus speed."
            )
        others = [run for run in self._runs if run.source.mode != "bus"]
        if others:
            modes = ", ".join(sorted({run.source.mode for run in others}))
            self._notes.append(f"The timetable's {modes} lines stay as they are, in every network.")
        fixed = [scheduled_pattern(run, platforms) for run in others]
        return tuple(
            join_directions(runs, patterns, platforms, assumptions.layover_share, period)
            for runs, patterns in ((buses, driven), (others, fixed))
        )

    @property
    def _buses(self) -> list[Run]:
        return [run for run in self._runs if run.source.mode == "bus"]

    def _inside(self, city: StreetMap, basemap: Basemap) -> Flags:
        """The feed's stops that lie among the streets. Past the edge of an extract there are none."""
        reach: Floats = np.full(len(self._xy), 1.5 * snap_metres(city))
        for pattern in self._timetable.patterns:
            if pattern.mode != "bus":
                reach[pattern.stops] = _STATION_METRES
        if not city.has_side_streets:
            reach[:] = _MISSING_STREET_METRES
        gaps = city.nearest(self._xy, np.ones_like(city.roads))[1]
        return (gaps <= reach) & basemap.contains(self._xy)

    def _match(self) -> list[DraftPlatform]:
        """A draft for each feed stop and each arc from which it is served. The runs now call at these."""
        city, used = self._router.city, np.unique(np.concatenate([run.calls for run in self._runs]))
        near, spots, misfit = likely_spots(city, self._xy[used], snap_metres(city), _CANDIDATES)
        # Every stop also has a place off the streets, for trains and for buses where no road is near.
        stop = np.append(used[near], used)
        spots = join_spots(spots, Spots(np.full(len(used), -1), np.zeros(len(used))))
        misfit = np.append(misfit, np.zeros(len(used)))
        for_buses = np.flatnonzero((spots.arc >= 0) | ~np.isin(stop, used[near]))
        for_buses = for_buses[np.argsort(stop[for_buses], kind="stable")]
        sequences = [run.calls for run in self._buses]
        chosen = iter(
            choose_spots_in_order(
                self._router, stop[for_buses], spots.take(for_buses), misfit[for_buses], sequences
            )
        )
        calls = [
            for_buses[next(chosen)]
            if run.source.mode == "bus"
            else len(near) + np.searchsorted(used, run.calls)
            for run in self._runs
        ]
        departures: Counter[int] = Counter()
        for run, rows in zip(self._runs, calls, strict=True):
            departures.update(dict.fromkeys(rows.tolist(), run.trips_per_hour))
        served = sorted(departures)
        self._runs = [
            run._replace(calls=np.searchsorted(served, rows))
            for run, rows in zip(self._runs, calls, strict=True)
        ]
        ids, names = self._timetable.stop_ids, self._timetable.stop_names
        return [
            DraftPlatform(
                ids[stop[row]], names[stop[row]], x, y, int(arc), float(offset), departures=departures[row]
            )
            for row, (x, y), arc, offset in zip(
                served, self._xy[stop[served]].tolist(), *spots.take(served), strict=True
            )
        ]
