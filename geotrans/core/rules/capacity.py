"""The rule that buses have room for their riders, which only the exact assignment can check."""

from collections.abc import Iterator

from geotrans.core.rules.rule import SLACK, Review, Rule, listed


def is_overloaded(load_factor: float | None) -> bool:
    return load_factor is not None and load_factor > 1 + SLACK


def faults(review: Review) -> Iterator[str]:
    factors, needed = zip(review.labels, review.load_factors, strict=True), review.metrics.fleet_needed
    overloaded = (f"{label} ({factor:.0%} full)" for label, factor in factors if is_overloaded(factor))
    remedy = f"a fleet of {needed} would do" if needed else "no fleet would do under these rules"
    return (f"{fault}; {remedy}" for fault in listed("over capacity", "route", overloaded))


RULE = Rule(faults)
