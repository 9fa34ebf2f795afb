import geotrans
from geotrans.benchmarking.kernels import editor_speeds
from geotrans.editor.advice import TASKS


def test_the_editor_is_timed_through_its_server(town, monkeypatch):
    monkeypatch.setitem(TASKS, "route", TASKS["route"]._replace(seconds=0.1))
    speeds = editor_speeds(geotrans.evaluate(town, town.today)[0], routes=1)
    assert [speed.baseline for speed in speeds] == [
        "one in 100 ms",
        "one in 100 ms",
        "evaluate",
        "one in 3 s",
    ]
    assert all(speed.ratio == speed.per_second / speed.baseline_per_second > 0 for speed in speeds)
