import pytest

import geotrans
from geotrans.benchmarking.whole_job import time_job
from geotrans.cli.bench_report import print_comparison


def test_a_city_is_timed_by_stage_and_a_benchmark_is_not(monkeypatch, capsys):
    monkeypatch.setattr("geotrans.benchmarking.comparing._kernels", lambda *_: [])
    comparison = geotrans.bench("mandl", "sample-town", seeds=0, time_limit=0.3, workers=1)
    [job] = comparison.jobs
    names = [stage.name for stage in job.stages]
    order = [names.index(name) for name in ("starting", "loading", "searching", "writing")]
    assert order == sorted(order)
    assert job.seconds > 0.3 and 100 < job.peak_megabytes < 2000
    assert sum(stage.processor_seconds for stage in job.stages) > 0.3
    print_comparison(comparison)
    assert "whole job" in capsys.readouterr().out


def test_a_job_that_fails_or_is_stopped_says_why(tmp_path):
    with pytest.raises(geotrans.GeotransError, match=r"nowhere\.pbf"):
        time_job("Nowhere", tmp_path / "nowhere.pbf", {}, lambda: False)
    with pytest.raises(geotrans.GeotransError, match="stopped"):
        time_job("Town", "sample-town", {}, lambda: True)
