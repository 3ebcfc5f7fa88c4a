"""numba's compiler, without the work that is wasted on kernels which only other kernels call."""

import itertools
import secrets
from typing import Any

from llvmlite import binding as llvm
from numba import njit
from numba.core.bytecode import FunctionIdentity
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler
from numba.core.types.misc import unliteral

# Symbols are told apart by this count, and kernels that different processes compiled meet in one.
FunctionIdentity._unique_ids = itertools.count(secrets.randbits(40))


class _KernelLibrary(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Only shrink each function, once, before callers copy it. Their optimisation does the rest."""
        module.data_layout = self._codegen._data_layout
        passes = llvm.create_new_module_pass_manager()
        passes.add_simplify_cfg_pass()
        passes.add_sroa_pass()
        passes.add_instruction_combine_pass()
        passes.run(module, self._codegen._pass_builder(opt=0))


class _CalleeLibrary(_KernelLibrary):
    """Each caller links a copy in, optimises it and makes its machine code."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        self._finalized = True


class _KernelCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        self.state.library = library = _KernelLibrary(self.state.targetctx.codegen(), function.__qualname__)
        library.enable_object_caching()
        result = super().compile_extra(function)
        for environment in result._find_referenced_environments():
            library.codegen.set_env(environment.env_name, environment)
        return result


class _CalleeCompiler(Compiler):
    def compile_extra(self, function: Any) -> Any:
        context = self.state.targetctx
        self.state.library = library = _CalleeLibrary(context.codegen(), function.__qualname__)
        self.state.flags.no_compile = True

        def entry_point(*arguments: Any) -> Any:
            """Called from Python, it runs as Python."""
            return function(*arguments)

        result = super().compile_extra(function)._replace(entry_point=entry_point)
        context.insert_user_function(entry_point, result.fndesc, [library])
        return result


def make_dispatcher(function: Any, callable_from_python: bool, options: dict[str, Any]) -> Any:
    compiler = _KernelCompiler if callable_from_python else _CalleeCompiler
    dispatcher = njit(pipeline_class=compiler, **options)(function)
    # numba would compile a callee, and all that it calls, again for each constant that it is passed.
    template = dispatcher.get_call_template
    dispatcher.get_call_template = lambda types, named: template(tuple(map(unliteral, types)), named)
    if not callable_from_python:
        dispatcher._insert = lambda *_: None  # this table is for entry points in machine code
    return dispatcher
