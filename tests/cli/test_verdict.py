"""The verdict and the warnings in the terminal."""

from geotrans.cli.report import print_plan
from geotrans.cli.verdict import screenful
from tests.exporters.appraised import cut_back

PARTS = ["verdict: The plan is good.", "losers:  Some lose.", "changes: Much changes."]
WARNINGS = [f"warning: {number} " + "long " * 50 for number in range(6)]


def test_the_verdict_and_the_warnings_come_last_and_apart_from_the_notes(capsys):
    print_plan(cut_back())
    *before, last = capsys.readouterr().out.strip().split("\n\n")
    labels = [line.partition(":")[0] for line in last.splitlines()]
    assert list(dict.fromkeys(labels)) == ["verdict", "gain", "losers", "cost", "changes", "warning"]
    assert before[0].startswith("note: ") and "warning: " not in "".join(before)


def test_what_fits_the_screen_is_whole():
    rows = screenful(PARTS, WARNINGS, width=79, height=40)
    assert " ".join(rows).split() == " ".join(PARTS + WARNINGS).split()
    assert max(map(len, rows)) <= 79


def test_on_a_small_screen_warnings_are_shortened_before_any_is_left_out():
    rows = screenful(PARTS, WARNINGS, width=79, height=19)
    assert (len(rows), sum(row.startswith("warning") for row in rows)) == (16, 6)
    rows = screenful(PARTS, WARNINGS, width=79, height=10)
    assert (len(rows), rows[:2]) == (9, PARTS[:2])
    assert rows[-1].startswith("3 more warnings.")
