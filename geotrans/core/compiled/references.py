"""Passes a named tuple of arrays between kernels by its address.

Numba passes a tuple as its separate fields: seven words an array, and hundreds for a search's whole state.
That makes each call slow, and doubles the time to compile.
"""

from typing import Any

from numba import types
from numba.core import cgutils
from numba.core.imputils import impl_ret_untracked, lower_getattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import models, register_model

from geotrans.jit import instruction


class Reference(types.Type):
    """Numba's type for the address of a named tuple. It has the tuple's attributes."""

    def __init__(self, target: Any) -> None:
        self.target = target
        super().__init__(name=f"Reference({target})")

    def field_type(self, name: str) -> Any:
        field = self.target[self.target.fields.index(name)]
        return Reference(field) if isinstance(field, types.BaseNamedTuple) else field


@register_model(Reference)
class _ReferenceModel(models.PrimitiveModel):
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _Attributes(AttributeTemplate):
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:  # type: ignore[override]
        return reference.field_type(name) if name in reference.target.fields else None


@lower_getattr_generic(Reference)
def _get(context: Any, builder: Any, reference: Reference, address: Any, name: str) -> Any:
    field = cgutils.gep_inbounds(builder, address, 0, reference.target.fields.index(name))
    kind = reference.field_type(name)
    return impl_ret_untracked(
        context, builder, kind, field if isinstance(kind, Reference) else builder.load(field)
    )


@instruction
def by_reference(typing: Any, value: Any) -> Any:
    """The named tuple, on the caller's stack. For `hot` functions only, and never to be returned."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return cgutils.alloca_once_value(builder, values[0])

    return Reference(value)(value), emit
