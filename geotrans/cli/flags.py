"""Gives a command one flag for each option in a table."""

from collections.abc import Callable, Mapping
from typing import Annotated, Any, get_args, get_origin

import typer
from typer.core import TyperCommand

from geotrans.api.options import Option, Table
from geotrans.api.signatures import Function, replace_keywords
from geotrans.api.values import without_none

_METAVARS = {int: "N", float: "X", range: "N|MIN-MAX", Any: "PATH"}
_NAMED_METAVARS = {"bbox": "W,S,E,N", "param": "NAME=VALUE", "time_limit": "SECONDS", "scheduler": "ADDRESS"}


class GroupedHelp(TyperCommand):
    """Lists a command's flags under the headings of their groups."""

    def format_options(self, ctx: Any, formatter: Any) -> None:
        sections: dict[str, list[tuple[str, str]]] = {}
        for parameter in self.get_params(ctx):
            if record := parameter.get_help_record(ctx):
                heading = (
                    getattr(parameter, "rich_help_panel", None) or f"{parameter.param_type_name.title()}s"
                )
                sections.setdefault(heading, []).append(record)
        for heading, records in sections.items():
            with formatter.section(heading):
                formatter.write_dl(records)


def with_flags(table: Table) -> Callable[[Function], Function]:
    """Show typer these flags in place of a command's `**flags`. Values stay text: the API converts them."""

    def decorate(command: Function) -> Function:
        flags = {name: _annotation(option) for name, option in table.items() if option.has_flag}
        replace_keywords(command, flags)
        command.__annotations__ |= flags
        return command

    return decorate


def _annotation(option: Option) -> Any:
    hint, names = without_none(option.hint), [option.flag]
    if option.name == "output":
        names.append("-o")
    if hint is bool:
        names = [f"{option.flag}/--no-{option.flag[2:]}" if option.default else option.flag]
    flag = typer.Option(
        *names,
        help=option.description,
        metavar=None if hint is bool else metavar(option),
        rich_help_panel=option.group,
        show_default=False,
    )
    kind: Any = bool | None if hint is bool else list[str] | None if _repeats(hint) else str | None
    return Annotated[kind, flag]


def _repeats(hint: Any) -> bool:
    return get_origin(hint) is Mapping or get_args(hint)[-1:] == (...,)


def metavar(option: Option) -> str:
    """What stands for a flag's value in the help."""
    hint = without_none(option.hint)
    item = get_args(hint)[0] if _repeats(hint) else hint
    return _NAMED_METAVARS.get(option.name) or _METAVARS.get(item, "TEXT")
