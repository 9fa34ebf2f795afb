from tests.api.fixtures import bare_town, dice, mandl, town

__all__ = ["bare_town", "dice", "mandl", "town"]
