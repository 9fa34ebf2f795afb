"""Shows a function's options as keywords to `help()` and `inspect`, and names the types that they accept."""

import datetime
import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from typing import (
    Any,
    Literal,
    Protocol,
    SupportsFloat,
    SupportsInt,
    TypeAlias,
    TypeVar,
    get_args,
    get_origin,
)

from geotrans.api.options import Table
from geotrans.api.values import Word, without_none

Function = TypeVar("Function", bound=Callable[..., Any])
Item = TypeVar("Item")


class Projection(Protocol):
    """A pyproj CRS."""

    def to_wkt(self) -> str: ...


# What `values.convert` takes. Any value may also be text, as on the command line.
Count: TypeAlias = SupportsInt | str
Number: TypeAlias = SupportsFloat | str
Text: TypeAlias = str | int | datetime.date | os.PathLike[str] | Projection
Several: TypeAlias = Item | Iterable[Item]

_ACCEPTED = {int: "Count", float: "Number", bool: "bool", str: "Text", Word: "str", range: "Several[Count]"}


def accepted_type(hint: Any) -> str:
    """The annotation for all that converts to a field's type."""
    hint = without_none(hint)
    if get_origin(hint) is tuple:
        item = accepted_type(get_args(hint)[0])
        return item if item == "Any" else f"Several[{item}]"
    if get_origin(hint) is Mapping:
        return "Mapping[str, Any] | Several[str]"
    return "Text" if get_origin(hint) is Literal else _ACCEPTED.get(hint, "Any")


def with_keywords(table: Table) -> Callable[[Function], Function]:
    """List these options in a function's signature and docstring, in place of its `**options`."""

    def decorate(function: Function) -> Function:
        annotations = {name: f"{accepted_type(option.hint)} | None" for name, option in table.items()}
        replace_keywords(function, annotations)
        listed = "\n".join(f"    {name}: {option.description}" for name, option in table.items())
        function.__doc__ = f"{inspect.getdoc(function)}\n\nOptions (None leaves one unset):\n{listed}"
        return function

    return decorate


def replace_keywords(function: Any, annotations: Mapping[str, Any]) -> None:
    """Put a keyword for each annotation where the function's signature has `**`."""
    signature = inspect.signature(function)
    own = [each for each in signature.parameters.values() if each.kind is not each.VAR_KEYWORD]
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None, annotation=annotation)
        for name, annotation in annotations.items()
    ]
    function.__signature__ = signature.replace(parameters=own + added)
