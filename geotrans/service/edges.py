"""Cut a pattern's departures to its span, with as little running outside it as the buses allow."""

import math
from collections.abc import Mapping

import numpy as np

from geotrans.model import Floats
from geotrans.service.spans import Span

_WORTH_MOVING_MINUTES = 20.0  # a trip that saves a shorter headway is not worth an odd time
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


def stretch(
    times: Mapping[int, Floats], needed: Mapping[int, float], fixed_from: float, reach: float
) -> dict[int, Floats]:
    """Drop each first trip that the second could replace by leaving up to `reach` minutes earlier.

    All trips until then move together, so that their buses still meet them. None moves from `fixed_from`
    on. With time running backwards, this serves for last trips.
    """
    kept, shift, until = dict(times), 0.0, -math.inf
    for place, own in times.items():
        if len(own) > 2 and own[1] < fixed_from and own[1] - own[0] >= _WORTH_MOVING_MINUTES:
            early = own[1] - needed[place]
            if 0 < early <= min(reach, (own[1] - own[0]) / 2):
                kept[place], shift, until = own[1:], max(shift, math.ceil(early)), max(until, own[1])
    return {place: own - shift * (own <= until) for place, own in kept.items()}
