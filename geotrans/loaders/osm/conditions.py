"""Conditional tags, such as `motor_vehicle:conditional=no @ (Mo-Fr 07:00-10:00)`, in the planned period."""

import datetime
import re
from collections.abc import Iterator
from typing import NamedTuple

from geotrans.loaders.osm.tags import Tags, is_restrictive
from geotrans.model.inputs import Inputs, period_minutes
from geotrans.model.periods import DAY_MINUTES

_DAYS = ("mo", "tu", "we", "th", "fr", "sa", "su")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_DAY = "|".join(_DAYS)
_DATE = rf"(?:(\d{{4}}) )?({'|'.join(_MONTHS)})(?: ?(\d\d?)(?![\d:]))?"
_DATES = re.compile(rf"{_DATE}(?: ?- ?{_DATE})?")
_WEEKDAYS = re.compile(rf"\b({_DAY})(?: ?- ?({_DAY}))?\b")
_HOURS = re.compile(r"(\d\d?):(\d\d) ?- ?(\d\d?):(\d\d)")
_CLAUSE = re.compile(r"([^@;]+)@((?:\([^)]*\)|[^;(])+)")
_RULE_END = re.compile(rf";|(?<=:\d\d), ?(?=(?:{_DAY})\b)")
_STANDARD_BUS = {"weight": 18.0, "length": 12.0, "width": 2.55, "height": 3.0}  # tonnes and metres
_TUESDAY = 1


class When(NamedTuple):
    """The planned period, in minutes after midnight. With no date it is on a weekday of no season."""

    start: int
    end: int
    date: datetime.date | None = None

    @classmethod
    def of(cls, inputs: Inputs) -> "When":
        date = datetime.date.fromisoformat(inputs.date) if inputs.date else None
        return cls(*period_minutes(inputs.period), date)


def tags_in_force(tags: Tags, when: When | None) -> Tags:
    """The tags, with each conditional one that holds in place of its plain one.

    A bus must get through all the period, so a ban counts if it touches it, and a permission if it covers it.
    """
    conditional = [key for key in tags if key.endswith(":conditional")]
    if when is None or not conditional:
        return tags
    settled = dict(tags)
    for key in conditional:
        plain = key.removesuffix(":conditional")
        for written, condition in _CLAUSE.findall(tags[key]):
            share, value = _share_of_period(condition, when), written.strip()
            if (
                share >= 0.5
                if "maxspeed" in key
                else share > 0
                if is_restrictive(plain, value)
                else share == 1
            ):
                settled[plain] = value
    return settled


def _share_of_period(condition: str, when: When) -> float:
    """A condition that no calendar tells, such as "wet" or "delivery", never holds."""
    held = set(range(when.start, when.end))
    for part in re.split(r"\band\b", re.sub(r"[()]", "", condition.lower())):
        if size := re.fullmatch(r" *(weight|length|width|height) *([<>])=? *(\d+(?:\.\d+)?) *[tm]? *", part):
            if (_STANDARD_BUS[size[1]] > float(size[3])) != (size[2] == ">"):
                return 0.0
        else:
            held &= {minute for day in (-1, 0, 1) for minute in _minutes_on(day, part, when)}
    return len(held) / (when.end - when.start)


def _minutes_on(day: int, hours: str, when: When) -> Iterator[int]:
    """The minutes that opening hours name on the planned day, or on the one before or after it."""
    weekday = ((when.date.weekday() if when.date else _TUESDAY) + day) % 7
    spans: list[tuple[int, int]] = []
    for rule in _RULE_END.split(hours):
        if _is_for(rule, weekday, when.date):
            stated = [(60 * int(a) + int(b), 60 * int(c) + int(d)) for a, b, c, d in _HOURS.findall(rule)]
            spans = [] if re.search("off|closed", rule) else spans + (stated or [(0, DAY_MINUTES)])
    for start, end in spans:
        yield from range(start + day * DAY_MINUTES, end + (day + (end <= start)) * DAY_MINUTES)


def _is_for(rule: str, weekday: int, date: datetime.date | None) -> bool:
    days, seasons = _WEEKDAYS.findall(rule), _DATES.findall(rule)
    rest = _HOURS.sub("", _DATES.sub("", _WEEKDAYS.sub("", rule)))
    holidays = "|ph|sh" if days else ""  # beside weekdays they add days; alone they are the only days
    if not rule.strip() or re.sub(f"24/7|off|closed|[ ,:]{holidays}", "", rest):
        return False
    ranges = [(_DAYS.index(first), _DAYS.index(last or first)) for first, last in days]
    if ranges and not any((weekday - first) % 7 <= (last - first) % 7 for first, last in ranges):
        return False
    return not seasons or (date is not None and any(_in_season(date, season) for season in seasons))


def _in_season(date: datetime.date, season: tuple[str, ...]) -> bool:
    (year, month, day), (last_year, last_month, last_day) = (
        season[:3],
        season[3:] if season[4] else season[:3],
    )
    first = int(year or date.year), _MONTHS.index(month) + 1, int(day or 1)
    last = int(last_year or first[0]), _MONTHS.index(last_month) + 1, int(last_day or 31)
    today = date.year, date.month, date.day
    return first <= today <= last if first <= last or year else today >= first or today <= last
