"""The largest inputs that geotrans takes. Readers check them before they allocate."""

from geotrans.errors import InputError

STOPS = 20_000
ZONES = 10_000
ROUTES = 2_000
BUSES = 100_000
UNPACKED_BYTES = 8 * 2**30


def check_size(
    count: int, limit: int, what: str, place: str, remedy: str = "Plan a smaller area with --bbox."
) -> None:
    """Refuse more of something than its limit allows."""
    if count > limit:
        raise InputError(f"{place}: {count:,} {what} is past the limit of {limit:,}. {remedy}")
