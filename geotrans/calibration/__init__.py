"""Bring the demand into line with today's service and counted riders, and test how far a gain rests on it."""
