"""This is Numba's compiler without the work that our code does not need, which more than halves its time.

- Numba optimises each function together with all that it calls, and makes machine code of it, even if only other
  compiled code ever calls it. A helper here stops at LLVM's intermediate form, which each kernel takes in and optimises
  once.
- A field that is constant in a variant of a tuple is filled in at once, so the branches that it rules out are never
  typed.
"""

from typing import Any

from numba.core import ir, ir_utils
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler, DefaultPassBuilder
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.untyped_passes import IRProcessing


@register_pass(mutates_CFG=False, analysis_only=False)
class _FillInConstants(FunctionPass):  # type: ignore[misc]
    _name = "spinplan_fill_in_constants"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        function = state.func_ir
        constants = {
            (name, field): value
            for name, kind in zip(function.arg_names, state.args, strict=False)
            for field, value in getattr(kind, "constants", ())
        }
        for block in function.blocks.values():
            for assignment in block.find_insts(ir.Assign):
                read = assignment.value
                if isinstance(read, ir.Expr) and read.op == "getattr" and (read.value.name, read.attr) in constants:
                    assignment.value = ir.Const(constants[read.value.name, read.attr], read.loc)
        function._definitions = ir_utils.build_definitions(function.blocks)
        return True


class KernelCompiler(Compiler):  # type: ignore[misc]
    def compile_extra(self, function: Any) -> Any:
        return super().compile_extra(function)

    # CPython maps and frees its stack in small pieces, whose edges Numba's calls cross again and again. A frame of
    # this size gets a piece with room to spare, which saves a tenth of the time.
    compile_extra.__code__ = compile_extra.__code__.replace(co_stacksize=2**15)

    def define_pipelines(self) -> list[Any]:
        passes = DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_FillInConstants, IRProcessing)
        passes.finalize()
        return [passes]


class HelperCompiler(KernelCompiler):
    """This compiles functions that Python never calls."""

    def compile_extra(self, function: Any) -> Any:
        self.state.flags.no_compile = True
        self.state.library = _HelperLibrary(self.state.targetctx.codegen(), function.__qualname__)
        result = super().compile_extra(function)
        # Numba knows a function by its entry point from Python. Any built-in that is no other's will do.
        entry_point = list[None]().clear
        result.target_context.insert_user_function(entry_point, result.fndesc, [result.library])
        return result._replace(entry_point=entry_point)


class InlineCompiler(HelperCompiler):
    def define_pipelines(self) -> list[Any]:
        # Set any sooner, it would be a flag of the caller, and Numba compiles a callee anew for each set of those.
        self.state.flags.forceinline = True
        return super().define_pipelines()


class _HelperLibrary(JITCodeLibrary):  # type: ignore[misc]
    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True
