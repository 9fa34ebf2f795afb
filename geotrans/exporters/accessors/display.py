"""A plan as a short table, in text for a console and in HTML for a notebook."""

from html import escape

from geotrans.exporters.figures import figures
from geotrans.exporters.line_table import plan_table
from geotrans.model import Plan
from geotrans.wording import counted

_MOST_ROWS = 15
_LONGEST_NAME = 40
_HEADINGS = ("line", "route", "stops", "minutes", "buses", "headway", "boardings")
_TEXT_COLUMNS = ("line", "route")


def plan_text(plan: Plan) -> str:
    columns = [
        [(cell.ljust if column[0] in _TEXT_COLUMNS else cell.rjust)(max(map(len, column))) for cell in column]
        for column in _columns(plan)
    ]
    return "\n".join([_headline(plan), *map("  ".join, zip(*columns, strict=True)), *_footnotes(plan)])


def plan_html(plan: Plan) -> str:
    def cell(tag: str, column: list[str], row: int) -> str:
        side = "left" if column[0] in _TEXT_COLUMNS else "right"
        return f'<{tag} style="text-align: {side}">{escape(column[row])}</{tag}>'

    columns = _columns(plan)
    rows = "".join(
        f"<tr>{''.join(cell('td' if row else 'th', column, row) for column in columns)}</tr>"
        for row in range(len(columns[0]) if columns else 0)
    )
    notes = "".join(f"<p>{escape(note)}</p>" for note in _footnotes(plan))
    return f"<div><p><b>{escape(_headline(plan))}</b></p><table>{rows}</table>{notes}</div>"


def _headline(plan: Plan) -> str:
    key, figure = next(iter(figures(plan).items()))
    parts = [counted(len(plan.lines), "route")]
    if plan.metrics.fleet:
        parts.append(counted(round(plan.metrics.fleet), "bus", "buses"))
    if (minutes := getattr(plan.metrics, key)) is not None:
        today = plan.today and getattr(plan.today.metrics, key)
        parts.append(f"{figure.label.lower()} {minutes:.2f} min" + (f" (today {today:.2f})" if today else ""))
    title = f" ({plan.title})" if plan.title else ""
    return f"Plan for {plan.problem.name}{title}: {', '.join(parts)}"


def _columns(plan: Plan) -> list[list[str]]:
    """Each column that holds anything, its heading first."""
    rows = [
        (r.name, r.long_name, len(r.stops), r.route_minutes, r.buses, r.headway_minutes, round(r.boardings))
        for r in plan_table(plan)[:_MOST_ROWS]
    ]
    columns = [list(map(_cell, column)) for column in zip(_HEADINGS, *rows, strict=True)]
    return [column for column in columns if any(column[1:])]


def _cell(value: str | float | None) -> str:
    if isinstance(value, str):
        return value if len(value) <= _LONGEST_NAME else value[: _LONGEST_NAME - 3] + "..."
    return "" if value is None else f"{round(value, 1):,g}"


def _footnotes(plan: Plan) -> list[str]:
    notes = [f"Fault: {fault}" for fault in plan.metrics.faults[:3]]
    for count, noun, place in (
        (len(plan.metrics.faults) - 3, "more fault", "metrics.faults"),
        (len(plan.lines) - _MOST_ROWS, "more line", "to_gdf()"),
        (len(plan.alternatives), "plan", "alternatives"),
    ):
        if count > 0:
            notes.append(f"{counted(count, noun)} in .{place}")
    return notes
