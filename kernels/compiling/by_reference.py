"""Kernels hand a `Structure` to one another as one pointer.

Numba passes a tuple by value, every array as seven or more words. For the structures here that is
some 170 words a call, which costs more than scanning 200 moves and triples the compile time.
So a structure is unpacked once, on the way in from Python. Compiled code can read its fields,
but cannot build one or return one.
"""

from typing import Any

from numba import typeof, types
from numba.core import cgutils
from numba.core.imputils import impl_ret_borrowed
from numba.core.typing.templates import AttributeTemplate
from numba.extending import (
    NativeValue,
    infer_getattr,
    lower_getattr_generic,
    models,
    register_model,
    typeof_impl,
    unbox,
)

from spinplan.kernels.arrays import Structure


class Reference(types.Type):  # type: ignore[misc]
    def __init__(self, structure: Structure) -> None:
        self.model = structure.model
        self.fields = structure._fields
        self.target = types.Tuple([typeof(field) for field in structure])
        self.variant = structure.variant
        self.constants = structure.constants
        super().__init__(f"&{type(structure).__name__}")

    @property
    def key(self) -> Any:
        return self.model, self.target, self.variant, self.constants

    def __hash__(self) -> int:
        return hash(self.name)  # Numba asks a million times, and the key has a type for every field


typeof_impl.register(Structure)(lambda structure, _: Reference(structure))


@register_model(Reference)
class _Model(models.PrimitiveModel):  # type: ignore[misc]
    def __init__(self, manager: Any, reference: Reference) -> None:
        super().__init__(manager, reference, manager.lookup(reference.target).get_value_type().as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):  # type: ignore[misc]
    key = Reference

    def generic_resolve(self, reference: Reference, name: str) -> Any:
        return reference.target[reference.fields.index(name)] if name in reference.fields else None


def _read_field(context: Any, builder: Any, reference: Reference, pointer: Any, name: str) -> Any:
    index = reference.fields.index(name)
    value = builder.load(cgutils.gep_inbounds(builder, pointer, 0, index))
    # A tuple never changes, so LLVM may move this load out of loops.
    value.set_metadata("invariant.load", builder.module.add_metadata([]))
    return impl_ret_borrowed(context, builder, reference.target[index], value)


def _unpack(reference: Reference, value: Any, c: Any) -> Any:
    """Unpack field by field. Numba's own way builds the whole tuple as one value, and takes 0.3 s more to compile."""
    wrapper = c.builder.function  # it only leads from Python to the kernel
    wrapper.attributes.add("optnone")
    wrapper.attributes.add("noinline")  # LLVM asks for both
    pointer = cgutils.alloca_once(c.builder, c.context.get_value_type(reference.target))
    is_error = cgutils.false_bit
    fields = []
    for index, kind in enumerate(reference.target):
        field = c.unbox(kind, c.pyapi.tuple_getitem(value, index))
        c.builder.store(field.value, cgutils.gep_inbounds(c.builder, pointer, 0, index))
        is_error = c.builder.or_(is_error, field.is_error)
        fields.append((kind, field))

    def release() -> None:
        for kind, field in fields:
            if field.cleanup:
                field.cleanup()
            if c.context.enable_nrt:
                c.context.nrt.decref(c.builder, kind, field.value)

    return NativeValue(pointer, is_error=is_error, cleanup=release)


lower_getattr_generic(Reference)(_read_field)
unbox(Reference)(_unpack)
