"""Design bus networks: routes and frequencies, from a city or a benchmark."""

__version__ = "0.1.0"
