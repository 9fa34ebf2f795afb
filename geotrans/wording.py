"""Counts as messages write them."""

from typing import SupportsInt


def counted(count: SupportsInt, one: str, many: str | None = None) -> str:
    """A count and the words that agree with it, such as "1,200 stops" or "1 row is"."""
    number = int(count)
    return f"{number:,} {one if number == 1 else many or one + 's'}"
