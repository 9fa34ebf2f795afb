"""Zones and the trips between them, from land use."""
