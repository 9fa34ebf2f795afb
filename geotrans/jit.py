"""The decorators that compile our kernels: cached on disk, and free of the interpreter lock."""

import hashlib
import re
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path
from types import FunctionType
from typing import Any, TypeVar, cast

from numba import njit, types
from numba.core.registry import CPUDispatcher
from numba.extending import intrinsic, typeof_impl

Function = TypeVar("Function", bound=Callable[..., Any])

_PACKAGE = Path(__file__).parent
_TWINS: dict[CPUDispatcher, CPUDispatcher] = {}
_IMPORT = re.compile(r"^from geotrans\.((?:core|algorithms)[\w.]*) import (\([^)]*\)|.*)", re.MULTILINE)


def kernel(function: Function) -> Function:
    """Compile a function that may create arrays."""
    return _compile(function, _nrt=True)


def hot(function: Function) -> Function:
    """Compile a function that creates, copies and returns no array, and calls only other `hot` functions.

    It does without reference counts, which otherwise cost two atomic operations for every array in every
    named tuple at every call: more than the work itself in a search's inner loop.
    """
    return _compile(function, _nrt=False)


def inlined(function: Function) -> Function:
    """A small `hot` function that is copied into its callers, which spares passing its named tuples."""
    return _compile(function, _nrt=False, forceinline=True)


def viewing(function: Function) -> Function:
    """A function that returns a view of an array, which `hot` code can only have pasted in as source."""
    return _compile(function, inline="always")


def instruction(define: Callable[..., Any]) -> Callable[..., Any]:
    """A function for kernels that is written in LLVM. Callers leave out its first argument."""
    return intrinsic(define)


def _compile(function: Function, **options: Any) -> Function:
    # Options left unset would be inherited from whichever caller happens to be compiled first.
    options = {
        "nogil": True,
        "error_model": "numpy",
        "no_cfunc_wrapper": True,
        "forceinline": False,
    } | options
    compiled = _dispatcher(function, options)
    if "inline" not in options:
        # Kernels call a twin that Python cannot: unpacking a large named tuple takes long to compile.
        twin = FunctionType(
            function.__code__, function.__globals__, None, function.__defaults__, function.__closure__
        )
        twin.__qualname__ = f"{function.__qualname__}_in_kernels"
        _TWINS[compiled] = _dispatcher(twin, options | {"no_cpython_wrapper": True})
    return cast(Function, compiled)


@typeof_impl.register(CPUDispatcher)
def _type_in_kernels(dispatcher: CPUDispatcher, _: object) -> types.Dispatcher:
    return types.Dispatcher(_TWINS.get(dispatcher, dispatcher))


def _dispatcher(function: Callable[..., Any], options: dict[str, Any]) -> CPUDispatcher:
    decorator: Any = njit  # its stubs lack these options
    try:
        compiled = decorator(cache=True, **options)(function)
    except RuntimeError:  # neither the package's folder nor the user's cache is writable
        compiled = decorator(**options)(function)
    # Numba would compile a kernel anew for each constant, and each width of integer, that another passes it.
    with suppress(AttributeError):
        template = compiled.get_call_template
        compiled.get_call_template = lambda arguments, named: template(tuple(map(_widened, arguments)), named)
    # Numba notices a change to a kernel's own file, but not to the kernels that it inlined from others.
    with suppress(AttributeError, OSError):
        compiled._cache._cache_file._source_stamp = _stamp(Path(function.__code__.co_filename))
    return compiled


def _widened(kind: Any) -> Any:
    if isinstance(kind, types.BooleanLiteral):
        return types.boolean
    return types.int64 if types.unliteral(kind) in types.signed_domain else kind


@cache
def _stamp(path: Path) -> str:
    """A digest of a source file and of every kernel module that it imports, directly or not."""
    sources, pending = {}, [path]
    while pending:
        file = pending.pop()
        if file in sources:
            continue
        sources[file] = file.read_text(encoding="utf-8")
        for module, names in _IMPORT.findall(sources[file]):
            base = _PACKAGE.joinpath(*module.split("."))
            stems = [base, *(base / name for name in re.findall(r"\w+", names))]
            pending += [stem.with_suffix(".py") for stem in stems if stem.with_suffix(".py").is_file()]
    return hashlib.sha256("".join(sorted(sources.values())).encode()).hexdigest()
