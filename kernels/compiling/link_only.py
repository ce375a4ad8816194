"""Compile a helper only as far as the kernels that call it need.

Numba optimises each function together with all that it calls, and makes machine code of it, even if only other compiled
code ever calls it. Code that lies five calls deep is so optimised six times. A helper here stops at LLVM's
intermediate form, which the kernel takes in and optimises once. That halves the time to compile a search.
"""

from typing import Any

from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler


class _Library(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class LinkOnly(Compiler):  # type: ignore[misc]
    """A `pipeline_class` for functions that Python never calls."""

    def compile_extra(self, function: Any) -> Any:
        self.state.flags.no_compile = True
        self.state.library = _Library(self.state.targetctx.codegen(), function.__qualname__)
        result = super().compile_extra(function)
        # Numba knows a function by its entry point from Python. Any built-in that is no other's will do.
        entry_point = list[None]().clear
        result.target_context.insert_user_function(entry_point, result.fndesc, [result.library])
        return result._replace(entry_point=entry_point)
