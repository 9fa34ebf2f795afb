"""Which of a feed's trips one vehicle runs, and where its riders may stay aboard."""

from geotrans.loaders.gtfs.files import Feed
from geotrans.loaders.tables import cells
from geotrans.model import Timetable
from geotrans.model.timetable import Continuation
from geotrans.wording import counted

_OVERLAP_MINUTES = 2.0  # feeds often end one trip a little after the next begins, at a shared last stop
_STAY_ABOARD, _MUST_ALIGHT = "4", "5"


def without_impossible_blocks(timetable: Timetable, feed: Feed) -> Timetable:
    """Forget the blocks that would have a vehicle on two trips at once, as where `block_id` names a depot."""
    impossible = timetable.overlapping_blocks(_OVERLAP_MINUTES)
    if not impossible:
        return timetable
    feed.notes.append(
        f"Set aside {counted(len(impossible), 'block')} of {feed.label}, such as {min(impossible)}, "
        "whose trips overlap. Their buses are counted by chaining the trips."
    )
    return timetable.without_blocks(impossible)


def read_continuations(feed: Feed, timetable: Timetable) -> tuple[Continuation, ...]:
    """The rows of transfers.txt that join one trip to the next that its vehicle runs."""
    table = feed.optional("transfers", needing="from_trip_id")
    if table is None or not table.find("from_trip_id") or not table.find("to_trip_id"):
        return ()
    ids = timetable.trips.ids
    known = cells.IdIndex(list(ids))
    before, after = (table.require(name).positions(known) for name in ("from_trip_id", "to_trip_id"))
    kinds = map(cells.loose_id, table.texts("transfer_type"))
    return tuple(
        Continuation(ids[one], ids[other], stay_aboard=kind == _STAY_ABOARD)
        for one, other, kind in dict.fromkeys(zip(before, after, kinds, strict=True))
        if min(one, other) >= 0 and kind in (_STAY_ABOARD, _MUST_ALIGHT)
    )
