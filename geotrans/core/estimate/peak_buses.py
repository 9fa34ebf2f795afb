"""Estimate the buses that trips need at once, from each terminus's deficit function."""

from geotrans.jit import hot
from geotrans.model import Ints

# The columns of a trip. Its bus is free once it has turned and rested. Minutes are columns of `deficits`.
FROM, DEPARTS, TO, FREE = range(4)


@hot
def peak_buses(trips: Ints, deficits: Ints, busy: Ints, first: int, last: int) -> int:
    """The most buses that are running, or waiting at a terminus for another trip, from `first` up to `last`.

    A bus takes any trip from where it arrived, and never runs empty. `deficits`, (termini, minutes), and
    `busy`, (2, minutes), are scratch. The first is all zeros before and after; column 0 marks a used row.
    """
    minutes = deficits.shape[1]
    for minute in range(minutes):
        busy[0, minute] = 0
    for trip in range(len(trips)):
        deficits[trips[trip, FROM], trips[trip, DEPARTS]] += 1
        deficits[trips[trip, TO], trips[trip, FREE]] -= 1
        deficits[trips[trip, FROM], 0] = deficits[trips[trip, TO], 0] = 1
    for terminus in range(len(deficits)):
        if deficits[terminus, 0]:
            deficits[terminus, 0] = highest = 0
            for minute in range(1, minutes):
                deficits[terminus, minute] += deficits[terminus, minute - 1]
                highest = busy[1, minute] = max(highest, deficits[terminus, minute])
            # The buses from here that are under way or waiting are the lesser of the past and future peaks.
            highest = -len(trips)
            for minute in range(minutes - 1, 0, -1):
                highest, deficits[terminus, minute] = max(highest, deficits[terminus, minute]), 0
                busy[0, minute] += min(highest, busy[1, minute])
    peak = 0
    for minute in range(first, last):
        peak = max(peak, busy[0, minute])
    return peak
