"""Passenger assignment by optimal strategies: who rides what, and at what cost."""
