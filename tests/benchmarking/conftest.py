from tests.api.fixtures import dice, mandl, town

__all__ = ["dice", "mandl", "town"]
