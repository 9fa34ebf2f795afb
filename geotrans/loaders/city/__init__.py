"""Assemble a city from its streets, stops, zones and demand."""
