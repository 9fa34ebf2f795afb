"""Read GTFS feeds."""
