"""The one table of options. Keywords, flags, config keys and the reference all derive from it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, TypeVar, get_type_hints

from geotrans.api.settings import BenchOptions, OutputOptions, SearchOptions
from geotrans.api.values import convert
from geotrans.errors import InputError, suggest
from geotrans.model import Assumptions, Rules
from geotrans.model.inputs import Inputs
from geotrans.model.operation import Operation
from geotrans.model.options import flag_of

Values = dict[str, Any]
Settings = TypeVar("Settings")

_POLICIES = ("stop_spacing", "disparity_points")  # assumptions that a planner chooses, and so flags too


@dataclass(frozen=True)
class Option:
    """Something that users set."""

    name: str
    hint: Any
    default: Any
    text: str
    group: str

    @property
    def flag(self) -> str:
        return flag_of(self.name)

    @property
    def has_flag(self) -> bool:
        """Some have none: they belong in a config file, where they stay on record."""
        return self.group not in ("Assumptions", "Service") or self.name in _POLICIES

    @property
    def description(self) -> str:
        """The text, with the default if that is a value worth stating."""
        default = ",".join(self.default) if isinstance(self.default, tuple) else self.default
        if default in (None, "") or isinstance(default, bool):
            return self.text
        return f"{self.text} Default: {format(default, 'g' if isinstance(default, float) else '')}."

    def convert(self, value: Any, label: str | None = None) -> Any:
        """The value as this option's type."""
        label = label or (self.flag if self.has_flag else self.name)
        return convert(label, self.hint, value)


Table = dict[str, Option]


def options_of(settings: Any, group: str) -> Table:
    """An option for each field of a dataclass."""
    hints = get_type_hints(settings)
    return {
        spec.name: Option(spec.name, hints[spec.name], spec.default, spec.metadata.get("help", ""), group)
        for spec in fields(settings)
        if spec.init
    }


def _without(table: Table, *names: str) -> Table:
    return {name: option for name, option in table.items() if name not in names}


def _rule_options() -> Table:
    """The fields of Rules, but with one option for both bounds on routes, and a list of fleets."""
    routes = Option("routes", range, None, "Number of routes, or a range such as 4-8.", "Rules")
    table = {"routes": routes} | _without(options_of(Rules, "Rules"), "min_routes", "max_routes")
    sweep = f"{table['fleet'].text} A list such as 40,50,60 plans for each."
    return table | {"fleet": replace(table["fleet"], hint=tuple[int, ...], text=sweep)}


INPUTS = options_of(Inputs, "Inputs")
ASSUMPTIONS = options_of(Assumptions, "Assumptions")
RULES = _rule_options()
SERVICE = options_of(Operation, "Service")
SEARCH = options_of(SearchOptions, "Search")
OUTPUT = options_of(OutputOptions, "Output")

_OF_A_REDESIGN = (
    "keep",
    "max_changes",
    "max_losing_stop",
    "max_losing_time",
    "max_rider_loss",
    "max_new_stops",
    "min_hub_service",
    "hub",
    "blank_sheet",
)

# What each function of the API takes.
LOAD = INPUTS | ASSUMPTIONS
PLAN = RULES | SERVICE | SEARCH | OUTPUT
EVALUATE = _without(RULES, *_OF_A_REDESIGN) | SERVICE | OUTPUT
EXPORT = _without(OUTPUT, "output")
SAVE = _without(OUTPUT, "format", "tiles")
BENCH = (
    options_of(BenchOptions, "Bench")
    | _without(RULES, *_OF_A_REDESIGN, "routes", "coverage", "bus_hours", "clock_face_from")
    | _without(SEARCH, "algorithm", "start", "frequencies_only")
    | SAVE
)


def convert_all(table: Table, given: Mapping[str, Any], others: Iterable[str] = ()) -> Values:
    """The given values as their options' types. None stands for an option that is not given.

    `others` are the function's own keywords, which a misspelt name may also have meant.
    """
    for name in given:
        if name in table:
            continue
        owner = "load" if name in LOAD else "plan" if name in PLAN else None
        remedy = f"Give it to geotrans.{owner}." if owner else suggest(name, [*table, *others])
        raise InputError(f'There is no option "{name}" here. {remedy}')
    return {name: table[name].convert(value) for name, value in given.items() if value is not None}


def pick(values: Values, table: Table) -> Values:
    """The values of the options in a table."""
    return {name: value for name, value in values.items() if name in table}


def build(settings: type[Settings], values: Values) -> Settings:
    """The dataclass with those of the values that are its fields."""
    return settings(**pick(values, options_of(settings, "")))
