"""Cut a pattern's departures to its span, with as little running outside it as the buses allow."""

import math
from collections.abc import Mapping

import numpy as np

from geotrans.model import Floats
from geotrans.service.spans import Span

_ROUNDING = 1e-6


def cut_to(times: Floats, span: Span, design_headway: float) -> Floats:
    """From the last departure that is early enough to the first that is late enough.

    Those two move inward by whole design headways, which needs no bus that the design period does not.
    """
    if span.exact:
        return times[(times >= span.first - _ROUNDING) & (times <= span.last + _ROUNDING)]
    begin = np.searchsorted(times, span.first + _ROUNDING) - 1
    times = times[max(0, begin) : np.searchsorted(times, span.last - _ROUNDING) + 1].copy()
    for edge, inner, needed in ((0, 1, span.first), (-1, -2, span.last)) if len(times) > 1 else ():
        sign = inner - edge
        room = min(sign * (needed - times[edge]), sign * (times[inner] - times[edge]) - design_headway)
        times[edge] += sign * design_headway * max(0, math.floor(room / design_headway + _ROUNDING))
    return times


def stretch(times: Mapping[int, Floats], needed: Mapping[int, float], fixed_from: float) -> dict[int, Floats]:
    """Drop each first trip that the second could replace by leaving up to half a headway earlier.

    All that are then first move together, so that their buses still meet them. None moves from `fixed_from`
    on. With time running backwards, this serves for last trips.
    """
    kept, shift = dict(times), 0.0
    for place, own in times.items():
        if len(own) > 2 and 0 < own[1] - needed[place] <= (own[1] - own[0]) / 2:
            kept[place], shift = own[1:], max(shift, math.ceil(own[1] - needed[place]))
    until = max(own[0] for own in kept.values())
    if until >= fixed_from:
        return dict(times)
    return {place: own - shift * (own <= until) for place, own in kept.items()}
