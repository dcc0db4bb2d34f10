"""The definition of P4: a big-step evaluator of the typed IR, one function or arm for each rule.

Read `statements`, `expressions` and `calls` first. Where clarity and speed conflict, this code
takes clarity.
"""

from p4interp.semantics.evaluator.observer import Observer
from p4interp.semantics.evaluator.stages import Evaluator

__all__ = ["Evaluator", "Observer"]
