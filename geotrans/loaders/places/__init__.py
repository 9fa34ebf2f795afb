"""Read the user's stops, zones and boundary."""
