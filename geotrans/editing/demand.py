"""Bring the trips into line with edited zones."""

from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from geotrans.city.demand.gravity import gravity_trips
from geotrans.city.streets.geometry import Indices
from geotrans.model import Demand, Floats, Zones

_BALANCING_ROUNDS = 20


class EditedZones(NamedTuple):
    zones: Zones
    trips: Floats
    same_places: bool  # whether no zone was deleted, added or moved


def remodel_trips(demand: Demand, zones: Zones, origin: Indices) -> Floats:
    """The gravity model on the new figures. Where the stored trips departed from the model, these do too."""
    modelled = gravity_trips(demand.zones)
    usual = np.full(modelled.shape, demand.trips.sum() / (modelled.sum() or 1))
    departure = np.divide(demand.trips, modelled, out=usual, where=modelled > 0)
    # A new zone is served as its nearest neighbour is.
    like = np.where(origin < 0, KDTree(demand.zones.xy).query(zones.xy)[1], origin)
    return gravity_trips(zones) * departure[np.ix_(like, like)]


def balance_trips(trips: Floats, leaving: Floats, arriving: Floats) -> Floats:
    """Scale rows and columns to the totals that were typed (Furness's method); NaN leaves one free."""
    sides = [(trips, leaving), (trips.T, arriving)]
    for matrix, totals in sides:
        # A zone that had no trips spreads its new ones as everyone else does.
        for zone in np.flatnonzero((totals > 0) & ~matrix.any(axis=1)):
            matrix[zone] = matrix.sum(axis=0)
            matrix[zone, zone] = 0
    for matrix, totals in sides * _BALANCING_ROUNDS:
        rows = np.flatnonzero(~np.isnan(totals))
        matrix[rows] *= (totals[rows] / np.maximum(matrix[rows].sum(axis=1), 1e-30))[:, None]
    return trips
