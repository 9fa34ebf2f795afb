"""Gives a command one flag for each option in a table."""

import inspect
from collections.abc import Callable, Mapping
from typing import Annotated, Any, TypeVar, get_args, get_origin

import typer
from typer.core import TyperCommand

from geotrans.api.options import Option, Table
from geotrans.api.values import without_none

Command = TypeVar("Command", bound=Callable[..., None])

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


def with_flags(table: Table) -> Callable[[Command], Command]:
    """Show typer these flags in place of a command's `**flags`. Values stay text: the API converts them."""

    def decorate(command: Command) -> Command:
        signature = inspect.signature(command)
        own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
        added = [_parameter(option) for option in table.values() if option.has_flag]
        command.__signature__ = signature.replace(parameters=own + added)  # type: ignore[attr-defined]
        command.__annotations__ = {each.name: each.annotation for each in own + added}
        return command

    return decorate


def _parameter(option: Option) -> inspect.Parameter:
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
    return inspect.Parameter(
        option.name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=Annotated[kind, flag]
    )


def _repeats(hint: Any) -> bool:
    return get_origin(hint) is Mapping or get_args(hint)[-1:] == (...,)


def metavar(option: Option) -> str:
    """What stands for a flag's value in the help."""
    hint = without_none(option.hint)
    item = get_args(hint)[0] if _repeats(hint) else hint
    return _NAMED_METAVARS.get(option.name) or _METAVARS.get(item, "TEXT")
