from geotrans.processors import usable_cores


def test_a_containers_quota_caps_the_cores(tmp_path):
    quota = tmp_path / "cpu.max"
    every = usable_cores(quota)
    quota.write_text("max 100000\n")
    assert usable_cores(quota) == every >= 1
    quota.write_text("50000 100000\n")
    assert usable_cores(quota) == 1
