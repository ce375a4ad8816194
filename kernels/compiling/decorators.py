"""All compiled code uses these decorators."""

import functools
from collections.abc import Callable, Mapping
from typing import Any, TypeVar, cast

import numba
from numba.extending import overload, register_jitable

from spinplan.kernels.arrays import unsigned
from spinplan.kernels.compiling.by_reference import Reference
from spinplan.kernels.compiling.cache import cache_folder, is_ours, keep_in
from spinplan.kernels.compiling.clock import announce_compiling
from spinplan.kernels.compiling.pipelines import HelperCompiler, InlineCompiler, KernelCompiler

Function = TypeVar("Function", bound=Callable[..., Any])

# Without Numba's runtime a kernel cannot allocate (it would not compile), and passing a tuple
# of arrays costs no reference counting. No fastmath: results must not depend on the processor.
_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_HELPER_OPTIONS = _OPTIONS | {"pipeline_class": HelperCompiler}
INLINE_OPTIONS = _OPTIONS | {"pipeline_class": InlineCompiler}
_FOLDER = cache_folder()
_IMPLEMENTATIONS: dict[Callable[..., Any], dict[type, Any]] = {}
announce_compiling(is_kept=_FOLDER is not None)


def kernel(function: Function) -> Function:
    """Compile `function` for calls from Python or from compiled code.

    It releases the GIL, so that threads run side by side. It cannot allocate: pass it the arrays that it needs.
    """
    return _compiled(function, _OPTIONS)


def allocating_kernel(function: Function) -> Function:
    """Compile a kernel that may allocate. It counts references to its arrays, so keep it short."""
    return _compiled(function, _OPTIONS | {"_nrt": True})


def _compiled(function: Function, options: dict[str, Any]) -> Function:
    dispatcher = numba.njit(nogil=True, pipeline_class=KernelCompiler, **options)(function)
    if dispatcher is not function:  # it is, under NUMBA_DISABLE_JIT
        dispatcher.wants_cache = True  # for the loader of a user's file, which knows when that has changed
        if _FOLDER and is_ours(function):
            keep_in(_FOLDER, dispatcher)
    return cast(Function, dispatcher)


def helper(function: Function) -> Function:
    """Compile as part of the kernels that call it. From Python it runs as plain Python."""
    return cast(Function, register_jitable(forceinline=False, **_HELPER_OPTIONS)(function))


def inline(function: Function) -> Function:
    """Compile a helper that is so small that a call would cost more than its work."""
    return cast(Function, register_jitable(**INLINE_OPTIONS)(function))


def spliced(function: Function) -> Function:
    """Copy a few lines into their caller before compiling. They should only pass a call on to large helpers.

    Every function that is compiled on its own optimises all that it calls once more, which takes up to a second.
    """
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def for_each_model(declaration: Function) -> Function:
    """Declare a call that a model may answer in its own way. The declaration's body is the default.

    The type of the problem, which comes first, picks the way. In compiled code that happens at compile time.
    """
    by_model: dict[type, Any] = {}

    @functools.wraps(declaration)
    def call(*arguments: Any) -> Any:
        return by_model.get(arguments[0].model, declaration)(*arguments)

    @overload(call, jit_options=INLINE_OPTIONS, strict=False)  # type: ignore[untyped-decorator]
    def choose(*argument_types: Reference) -> Any:
        if (implementation := by_model.get(argument_types[0].model)) is None:
            return declaration
        return lambda *argument_types: implementation(*argument_types)

    _IMPLEMENTATIONS[call] = by_model
    return cast(Function, call)


def for_each_variant(ways: Mapping[str, Callable[..., Any]], argument: int) -> Callable[..., Any]:
    """Declare a call that the variant of one of its arguments answers, at compile time too. `ways` may still grow."""

    def call(*arguments: Any) -> Any:
        return ways[arguments[argument].variant](*arguments)

    @overload(call, jit_options=INLINE_OPTIONS, strict=False)  # type: ignore[untyped-decorator]
    def choose(*argument_types: Reference) -> Any:
        return ways[argument_types[argument].variant]

    return call


def kept_apart(original: Function, own_code: str | None) -> Function:
    """Copy one of our kernels so that it can take in a user's code.

    It is cached with that code's digest, or not at all.
    """
    if not hasattr(original, "py_func"):  # under NUMBA_DISABLE_JIT
        return original
    copy = kernel(original.py_func)
    keep_in(cache_folder(own_code) if own_code else None, copy)
    return cast(Function, copy)


def implements(call: Callable[..., Any], model: type) -> Callable[[Function], Function]:
    """Mark a kernel or helper as the way in which problems of the type `model` answer `call`."""

    def register(function: Function) -> Function:
        _IMPLEMENTATIONS[call][model] = function
        return function

    return register


@inline
def span(start: int, stop: int) -> range:
    """Give an unsigned range. Numba tests a signed index for being negative, which prevents vectorising."""
    return range(unsigned(start), unsigned(stop))
