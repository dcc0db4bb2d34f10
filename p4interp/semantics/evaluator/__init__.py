"""The definition of P4: a big-step evaluator of the typed IR, one function or arm for each rule.

Read `statements`, `expressions` and `calls` first. Where clarity and speed conflict, this code
takes clarity. Each rule has a tag, which names its rule in Petr4, if there is one, and its section
of the P4_16 specification. No rule does any tracing: `observation` and `frame` see to that.
"""

from p4interp.semantics.evaluator.observer import Observer
from p4interp.semantics.evaluator.stages import Evaluator

__all__ = ["Evaluator", "Observer"]
