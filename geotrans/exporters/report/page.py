"""The report's page: templates that escape every name, with no script and nothing to fetch."""

import re
from functools import cache
from pathlib import Path

import jinja2
from markupsafe import Markup

from geotrans.exporters import colours, numbers
from geotrans.exporters.figures import as_timetabled
from geotrans.exporters.report.content import report_content
from geotrans.exporters.report.plots import scatters
from geotrans.exporters.report.week import hour_chart
from geotrans.model import Plan
from geotrans.wording import counted, listed

_OPTION = re.compile(r"(?<!\S)(--[a-z][a-z-]*)")
_BETWEEN_SENTENCES = re.compile(r"(?<=\.) ")


def write_report(plan: Plan, path: Path) -> None:
    """Write the report as one file."""
    text = _templates().get_template("report.html").render(report_content(as_timetabled(plan)))
    path.write_text(text, encoding="utf-8", errors="replace")


@cache
def _templates() -> jinja2.Environment:
    templates = jinja2.Environment(
        loader=jinja2.FileSystemLoader(Path(__file__).parent / "templates"),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    wording = numbers.number, numbers.brief, numbers.signed, numbers.percent, numbers.roughly, numbers.clock
    others = counted, listed, scatters, hour_chart, colours.text_colour, _css_text, _with_advice
    templates.filters |= {function.__name__.lstrip("_"): function for function in (*wording, *others)}
    templates.globals["ROUTE_LOOKS"] = colours.ROUTE_LOOKS
    return templates


def _css_text(text: str) -> str:
    """Any text, to stand between quotation marks in a style sheet."""
    return "".join(f"\\{ord(letter):06x}" for letter in text.replace(" ", "\N{NO-BREAK SPACE}"))


def _with_advice(text: str) -> Markup:
    """A sentence that names an option is for whoever runs the program, so it stands back from the rest."""

    def marked(sentence: str) -> Markup | str:
        parts = _OPTION.split(sentence)
        if len(parts) == 1:
            return sentence
        parts[1::2] = map(Markup("<code>{}</code>").format, parts[1::2])
        return Markup('<span class="advice">{}</span>').format(Markup().join(parts))

    return Markup(" ").join(map(marked, _BETWEEN_SENTENCES.split(text)))
