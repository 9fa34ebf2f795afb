"""Annealing on a city: routes and their buses together."""
