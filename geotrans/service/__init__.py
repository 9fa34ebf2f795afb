"""From lines and headways to a week of trips, vehicle blocks and a cost."""
