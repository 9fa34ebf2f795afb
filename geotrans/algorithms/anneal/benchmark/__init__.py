"""Annealing under the literature's rules: for passengers, for the operator, or for the front between."""
