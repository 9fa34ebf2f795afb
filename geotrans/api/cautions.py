"""Words the cautions that go with a plan's figures."""

from geotrans.model import Problem

LONG_HEADWAY_MINUTES = 30.0


def cautions(problem: Problem) -> list[str]:
    """A sentence for each way in which the model may flatter a plan for this problem."""
    found = []
    if problem.demand.modelled and not problem.demand.validation:
        found.append(
            "These figures rest on modelled demand: compare networks by them, but do not read the loads "
            "as a forecast."
        )
    if (share := _share_on_long_headways(problem)) >= 0.5:
        found.append(
            f"{share:.0%} of today's buses run on lines with headways of {LONG_HEADWAY_MINUTES:.0f} minutes "
            "or more. Riders of such lines plan by the timetable, and transfers may be timed, so go by the "
            "figures from the timetable: those from headways alone overstate waits."
        )
    return found


def _share_on_long_headways(problem: Problem) -> float:
    """By buses and not by lines, since any feed has many rare branches."""
    buses = [(line.buses or 0, line.headway_minutes or 0) for line in problem.today]
    total = sum(count for count, _ in buses)
    return sum(count for count, headway in buses if headway >= LONG_HEADWAY_MINUTES) / total if total else 0.0
