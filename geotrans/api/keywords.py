"""The keywords' types. Written by `python -m tests.cli.reference`: do not edit."""

from collections.abc import Mapping
from typing import Any, TypedDict

from geotrans.api.signatures import Count, Number, Several, Text


class LoadKeywords(TypedDict, total=False):
    name: Text | None
    place: Text | None
    bbox: Several[Number] | None
    boundary: Any | None
    boundary_layer: Text | None
    layer: Text | None
    where: Text | None
    speed: Text | None
    speed_unit: Text | None
    direction: Text | None
    road_class: Text | None
    codes: Several[Text] | None
    driving_side: Text | None
    stops: Any | None
    stops_layer: Text | None
    stop_id: Text | None
    zones: Any | None
    zones_layer: Text | None
    zone_id: Text | None
    zone_geometry: Any | None
    population: Text | None
    jobs: Text | None
    carless: Text | None
    group: Several[Text] | None
    od: Any | None
    od_layer: Text | None
    origin: Text | None
    destination: Text | None
    trips: Text | None
    od_hours: Number | None
    counts: Any | None
    counts_layer: Text | None
    boardings: Text | None
    counts_period: Text | None
    ridership: Number | None
    gtfs: Any | None
    date: Text | None
    period: Text | None
    redesign: Several[Text] | None
    crs: Text | None
    swap_xy: Several[Text] | None
    encoding: Text | None
    decimal: Text | None
    overpass_url: Text | None
    nominatim_url: Text | None
    transfer_minutes: Number | None
    wait_share: Number | None
    walk_weight: Number | None
    wait_weight: Number | None
    turn_up_minutes: Number | None
    service_elasticity: Number | None
    dwell_minutes: Number | None
    stop_spacing: Number | None
    layover_share: Number | None
    min_layover_minutes: Number | None
    walk_kmh: Number | None
    access_metres: Number | None
    access_stops: Count | None
    transfer_metres: Number | None
    max_trip_minutes: Number | None
    coverage_metres: Number | None
    frequent_minutes: Number | None
    disparity_points: Number | None


class ExportKeywords(TypedDict, total=False):
    force: bool | None
    format: Several[str] | None
    tiles: Text | None


class EvaluateKeywords(ExportKeywords, total=False):
    routes: Several[Count] | None
    min_stops: Count | None
    max_stops: Count | None
    min_route_minutes: Number | None
    max_route_minutes: Number | None
    max_detour: Number | None
    fleet: Several[Count] | None
    bus_hours: Number | None
    capacity: Number | None
    min_headway: Number | None
    max_headway: Number | None
    clock_face: bool | None
    clock_face_from: Number | None
    coverage: Number | None
    headways: Several[Text] | None
    spans: Several[Text] | None
    cost_per_hour: Number | None
    cost_per_km: Number | None
    cost_per_vehicle: Number | None
    currency: Text | None
    output: Any | None


class PlanKeywords(EvaluateKeywords, total=False):
    keep: Several[Text] | None
    max_changes: Count | None
    max_losing_stop: Number | None
    max_losing_time: Number | None
    max_rider_loss: Number | None
    max_new_stops: Number | None
    min_hub_service: Number | None
    hub: Several[Text] | None
    blank_sheet: bool | None
    algorithm: Text | None
    objective: Text | None
    time_limit: Number | None
    iterations: Count | None
    seed: Count | None
    workers: Count | None
    param: Mapping[str, Any] | Several[str] | None
    start: Any | None
    frequencies_only: bool | None
    scheduler: Text | None


class BenchKeywords(LoadKeywords, total=False):
    algorithm: Several[str] | None
    routes: Several[Several[Count]] | None
    seeds: Count | None
    kernels: bool | None
    mirror: Text | None
    min_stops: Count | None
    max_stops: Count | None
    min_route_minutes: Number | None
    max_route_minutes: Number | None
    max_detour: Number | None
    fleet: Several[Count] | None
    capacity: Number | None
    min_headway: Number | None
    max_headway: Number | None
    clock_face: bool | None
    objective: Text | None
    time_limit: Number | None
    iterations: Count | None
    seed: Count | None
    workers: Count | None
    param: Mapping[str, Any] | Several[str] | None
    scheduler: Text | None
    output: Any | None
    force: bool | None
