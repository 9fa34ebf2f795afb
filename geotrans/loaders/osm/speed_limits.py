"""Speed limits as OpenStreetMap writes them: numbers, units, and codes for a country's default."""

import math
import re
from collections.abc import Mapping

KMH_PER_MPH = 1.609344

_CODE_KEYS = ("maxspeed:type", "zone:maxspeed", "source:maxspeed", "zone:traffic")
_COMMONEST_KMH = {
    "walk": 7.0, "living_street": 15.0, "bicycle_road": 30.0, "cyclestreet": 30.0, "urban": 50.0,
    "rural": 90.0, "trunk": 100.0, "expressway": 110.0, "motorway": 120.0, "none": 120.0,
}  # fmt: skip
# For each kind of road, the limits that differ from the commonest and the countries that have them.
_NATIONAL_KMH = {
    "urban": {30: "be-bru", 40: "ar ph", 60: "by kz ru uz za"},
    "rural": {70: "be-bru be-vlg se", 80: "ch dk fi fr ie nl no rs", 100: "at au de nz za"},
    "living_street": {7: "at de se", 20: "be by ch cz fr hu pl pt ro ru sk ua"},
}
_BRITISH_MPH = {
    "urban": 30, "nsl_restricted": 30, "rural": 60, "national": 60, "nsl_single": 60, "nsl_dual": 70,
    "motorway": 70,
}  # fmt: skip
_WELSH_URBAN_MPH = 20


def limit_facing(tags: Mapping[str, str], direction: str) -> float:
    """The limit for a bus going "forward" or "backward" along a way, in km/h. NaN where no tag tells."""
    for key in ("maxspeed:bus", "maxspeed:psv", "maxspeed"):
        for text in (tags.get(f"{key}:{direction}"), tags.get(key)):
            if text and (limit := speed_limit_kmh(text)) > 0:
                return limit
    for key in _CODE_KEYS:
        if re.fullmatch(r"[A-Za-z]{2}(-\w+)?:[\w:]+", code := tags.get(key, "")):
            return speed_limit_kmh(code)
    return math.nan


def speed_limit_kmh(text: str) -> float:
    """A `maxspeed` such as 50, "30 mph", "BR:urban" or "30;50" (the lowest counts). NaN where unreadable."""
    parts = re.split("[;|]", text.lower())
    in_miles = "mph" in text.lower()
    return min((kmh for part in parts if (kmh := _one_limit(part.strip(), in_miles)) > 0), default=math.nan)


def _one_limit(text: str, in_miles: bool) -> float:
    country, _, kind = text.partition(":") if ":" in text else ("", "", text)
    british = country[:2] in ("gb", "uk")
    if numbers := [float(number) for number in re.findall(r"\d+(?:\.\d+)?", kind) if float(number) > 0]:
        return min(numbers) * (KMH_PER_MPH if in_miles or british or country[:2] == "us" else 1.0)
    if kind in _BRITISH_MPH and (british or kind.startswith("nsl") or kind == "national"):
        welsh_town = country == "gb-wls" and kind in ("urban", "nsl_restricted")
        return KMH_PER_MPH * (_WELSH_URBAN_MPH if welsh_town else _BRITISH_MPH[kind])
    national = (kmh for kmh, countries in _NATIONAL_KMH.get(kind, {}).items() if country in countries.split())
    return float(next(national, _COMMONEST_KMH.get(kind, math.nan)))
