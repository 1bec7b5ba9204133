"""A shorter way through numba's compiler.

numba optimises every function twice, links into it all that it calls, and turns it into machine
code, even if it is only ever a part of another. A kernel has about fifty parts. Here they stop at
LLVM's intermediate form, and only the whole kernel is linked, optimised and turned into code.
"""

from typing import Any

from llvmlite.binding import Linkage
from numba.core.codegen import JITCodeLibrary
from numba.core.compiler import Compiler

# Kernels have no closures, and no expressions of whole arrays.
_NOT_NEEDED = {"inline_closure_likes", "nopython_rewrites"}


class _Library(JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        module.data_layout = self._codegen._data_layout


class _Part(_Library):
    """The code of one part. It is inlined wherever it is called."""

    attribute = "alwaysinline"

    def add_ir_module(self, module: Any) -> None:
        for function in module.functions:
            if not function.is_declaration:
                function.attributes.add(self.attribute)
        super().add_ir_module(module)

    def finalize(self) -> None:
        self._finalized = True

    @property
    def codegen(self) -> Any:
        """numba asks for this to write into the machine code, of which there is none."""
        return self

    def set_env(self, name: str, environment: Any) -> None:
        pass


class _CalledPart(_Part):
    attribute = "noinline"


class _Kernel(_Library):
    _linking_libraries: list[Any]

    def add_linking_library(self, library: Any) -> None:
        """Link a part, and then all that it calls."""
        super().add_linking_library(library)
        if isinstance(library, _Part):
            for called in dict.fromkeys(library._linking_libraries):
                self.add_linking_library(called)

    def finalize(self) -> None:
        # The linker drops a part that nothing calls yet, so each must come after all its callers.
        # Keeping only the last mention of each part gives that order.
        last_first = dict.fromkeys(reversed(self._linking_libraries))
        self._linking_libraries = list(reversed(last_first))
        super().finalize()

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == Linkage.linkonce_odr:  # a part, which no other kernel may call
                function.linkage = Linkage.internal
        passes, builder = self._codegen._module_pass_manager(loop_vectorize=False)
        passes.run(self._final_module, builder)


class KernelCompiler(Compiler):
    library: type = _Kernel

    def define_pipelines(self) -> Any:
        name = self.state.func_id.func_qualname
        self.state.library = self.library(self.state.targetctx.codegen(), name)
        self.state.library.enable_object_caching()
        (pipeline,) = super().define_pipelines()
        pipeline.passes = [step for step in pipeline.passes if step[0].name() not in _NOT_NEEDED]
        return [pipeline]


class PartCompiler(KernelCompiler):
    library = _Part


class CalledPartCompiler(KernelCompiler):
    library = _CalledPart
