"""The compiled engine: it writes a pipeline as Python source, and runs that."""

from p4interp.backends.python.engine import CompiledEngine, compile_pipeline

__all__ = ["CompiledEngine", "compile_pipeline"]
