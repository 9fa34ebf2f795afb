"""The layers and fields of a plan's appraisal. Stored files hold these names, so rename none."""

from geotrans.storage.schema import Field, Layer

_WEEKLY = {
    "today_per_week": Field(int, "Buses a week today", "today_week"),
    "plan_per_week": Field(int, "Buses a week in the plan", "plan_week"),
}
_HOURLY = {
    "today_per_hour": Field(float, "Buses an hour today", "today_hour", 2),
    "plan_per_hour": Field(float, "Buses an hour in the plan", "plan_hour", 2),
}

ROUTE_CHANGES = Layer(
    "route_changes",
    "What becomes of each of today's bus routes, and the routes that are new",
    {
        "name": Field(str, "Route"),
        "long_name": Field(str, "From and to"),
        "status": Field(str, "Change"),
        "text": Field(str, "In words"),
        "today_trips": Field(int, "Trips a week today", "today_week"),
        "plan_trips": Field(int, "Trips a week in the plan", "plan_week"),
        "today_headway_minutes": Field(float, "Headway today (min)", "today_hdwy"),
        "plan_headway_minutes": Field(float, "Headway in the plan (min)", "plan_hdwy"),
        "stops_dropped": Field(int, "Stops dropped", "dropped"),
        "stops_added": Field(int, "Stops added", "added"),
        "stops_unserved": Field(int, "Stops left with no bus", "unserved"),
        "replaced_by": Field(str, "Replaced by", "replaced"),
    },
)
STOP_CHANGES = Layer(
    "stop_changes",
    "The platforms that gain, keep or lose buses, and those to build",
    {
        "stop_id": Field(str, "Stop id"),
        "name": Field(str, "Name"),
        "status": Field(str, "Change"),
        "to_build": Field(bool, "To be built"),
        **_WEEKLY,
        **_HOURLY,
        "nearest_metres": Field(float, "To the nearest served stop (m)", "nearest_m", 0),
    },
)
STREET_CHANGES = Layer(
    "street_changes",
    "The streets that gain, keep or lose buses, both directions together",
    {
        "street_id": Field(int, "Number in the streets layer"),
        "name": Field(str, "Name"),
        "status": Field(str, "Change"),
        **_HOURLY,
    },
)
ZONE_CHANGES = Layer(
    "zone_changes",
    "Winners and losers by the timetables, for the trips that begin in each zone",
    {
        "zone_id": Field(str, "Zone id"),
        "name": Field(str, "Near"),
        "population": Field(float, "Residents"),
        "today_minutes": Field(float, "Mean trip today (min)", "today_min", 2),
        "plan_minutes": Field(float, "Mean trip in the plan (min)", "plan_min", 2),
        "gain_minutes": Field(float, "Gain against today (min)", "gain_min", 2),
        "trips_losing_5_minutes": Field(float, "Served trips over 5 min slower (%)", "losing_pct"),
        "trips_gaining_5_minutes": Field(float, "Served trips over 5 min quicker (%)", "gain_pct"),
        "had_stop": Field(bool, "Near a bus stop today"),
        "has_stop": Field(bool, "Near a bus stop in the plan"),
        "today_jobs": Field(float, "Jobs within 45 min today", digits=0),
        "plan_jobs": Field(float, "Jobs within 45 min in the plan", digits=0),
        **_WEEKLY,
    },
)
PLACES = Layer(
    "places",
    "The neighbourhoods that lose most and gain most",
    {
        "name": Field(str, "Near"),
        "status": Field(str, "Change"),
        "residents": Field(float, "Residents", digits=0),
        "residents_losing_stop": Field(float, "Residents who lose their stop", "lose_stop", 0),
        "trips_per_hour": Field(float, "Trips an hour that change by over 5 min", "trips"),
        "minutes": Field(float, "Mean change of those (min)"),
    },
)
TURNS = Layer(
    "turns",
    "How buses turn round at the ends where none ends today",
    {
        "line": Field(str, "Line"),
        "stop_id": Field(str, "Stop id"),
        "name": Field(str, "Stop"),
        "status": Field(str, "Way to turn"),
        "minutes": Field(float, "Time (min)"),
        "metres": Field(float, "Length (m)", digits=0),
    },
)
GROUPS = Layer(
    "groups",
    "Each group of residents against everyone else",
    {
        "name": Field(str, "Group"),
        "figure": Field(str, "Figure"),
        "members": Field(float, "For the group", digits=2),
        "others": Field(float, "For everyone else", digits=2),
    },
)

DRAWN = (ROUTE_CHANGES, STOP_CHANGES, STREET_CHANGES, ZONE_CHANGES, PLACES, TURNS)
