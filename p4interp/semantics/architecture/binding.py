"""Finding the Python behind each extern, and turning each extern call into a P4 call."""

from collections.abc import Callable, Sequence
from types import ModuleType
from typing import Any

from p4interp import ir
from p4interp.ir import walk
from p4interp.semantics.architecture.externs import Extern, Inline, Site, inline, site_of
from p4interp.semantics.architecture.plain_externs import PlainCall, guarded
from p4interp.semantics.architecture.registry import extern_modules
from p4interp.semantics.architecture.steps import Steps, block, evaluate, give, invoke, when
from p4interp.semantics.architecture.target import Target
from p4interp.semantics.architecture.terms import Term, constant, read
from p4interp.support.diagnostics import NOWHERE, P4Error, Span


class Externs:
    """A plug-in's definition wins over the target's."""

    def __init__(self, target: Target, plugins: Sequence[ModuleType]) -> None:
        self._target = target
        self._modules = [*plugins, *extern_modules(target)]
        self._objects = target.runtime.externs
        self._bound: dict[tuple[ir.ExternCall, ir.Value], ir.Expression] = {}

    def instantiate(self, instance: ir.ExternInstance) -> None:
        implementation = self._find(instance.type.name)
        if implementation is None:
            if self._target.binds_externs_at_load:
                raise _not_implemented(instance.type.name, instance.span)
            return  # Only a call is an error, so that the rest of the program can be tried.
        arguments = [self._constructor_argument(a) for a in instance.arguments.values()]
        if isinstance(implementation, type) and issubclass(implementation, Extern):
            extern = self._objects[instance] = implementation(instance, self._target)
            guarded(extern.setup, instance.name, instance.span)(*arguments)
        else:
            construct = guarded(implementation, instance.name, instance.span)
            self._objects[instance] = construct(*arguments)

    def _constructor_argument(self, argument: ir.Argument) -> object:
        if not isinstance(argument, ir.Constant):
            return argument
        if isinstance(argument.value, ir.ExternInstance):
            return self._objects.get(argument.value)
        return Term(argument).constant

    def _find(self, name: str) -> Callable[..., Any] | None:
        for module in self._modules:
            for spelling in (name, f"{name}_"):
                found: Callable[..., Any] | None = vars(module).get(spelling)
                # What a module merely imports, such as `random`, is not meant as an extern.
                is_own = getattr(found, "__module__", None) == module.__name__
                if callable(found) and (is_own or spelling in getattr(module, "__all__", ())):
                    return found
        return None

    def bind_all(self) -> None:
        """Expands every call now. A receiver that varies may be any instance of its type."""
        declarations = walk.declarations(self._target.program)
        for node in (node for each in declarations for node in walk.nodes(each)):
            match node:
                case ir.ExternCall(None):
                    self.bind(node, None)
                case ir.ExternCall(ir.Constant(instance)):
                    self.bind(node, instance)
                case ir.ExternCall(receiver) if receiver:
                    for instance in self._objects:
                        if instance.type == receiver.type:
                            self.bind(node, instance)

    def bind(self, call: ir.ExternCall, receiver: ir.Value) -> ir.Expression:
        """What to evaluate in place of the call."""
        if (call, receiver) not in self._bound:
            assert receiver is None or isinstance(receiver, ir.ExternInstance)
            self._bound[call, receiver] = self._expand(call, receiver)
        return self._bound[call, receiver]

    def _expand(self, call: ir.ExternCall, receiver: ir.ExternInstance | None) -> ir.Expression:
        method = call.method
        function = self._implementation(call, receiver)
        parameters = tuple(
            ir.Variable(p.name, p.type, p.direction, span=NOWHERE) for p in method.parameters
        )
        terms = list(map(_stand_in, method.parameters, parameters, call.arguments))
        marker: Inline | None = getattr(function, "p4_inline", None)
        steps: Steps
        if marker:
            site = site_of(call, self._target)
            expand = guarded(lambda: block(function(site, *terms)), method.name, call.span)
            steps = expand()
        else:
            abstract_methods = receiver.abstract_methods if receiver else ()
            steps = PlainCall(function, method, terms, call.span).steps(abstract_methods)

        def invocation(body: Steps, arguments: Sequence[ir.Expression]) -> ir.Expression:
            callee = ir.Function(method.name, parameters, block(body), method.result, span=NOWHERE)
            return ir.Call(callee, tuple(arguments), call.order, type=call.type, span=call.span)

        if marker is None or marker.guard is None:
            return invocation(steps, call.arguments)
        if any(map(walk.has_effects, call.arguments)):
            return invocation(when(read(parameters[marker.guard]), steps), call.arguments)
        arguments = list(call.arguments)
        guard, arguments[marker.guard] = arguments[marker.guard], constant(1, ir.BOOL).expression
        nothing = constant(ir.zero(call.type), call.type).expression
        return ir.Conditional(
            guard, invocation(steps, arguments), nothing, type=call.type, span=call.span
        )

    def _implementation(
        self, call: ir.ExternCall, receiver: ir.ExternInstance | None
    ) -> Callable[..., Any]:
        name = call.method.name
        if call.receiver is None:
            return self._find(name) or self._missing(name, call)
        if receiver is None:  # Past the end of an array of instances, or made by a function.
            return self._missing(ir.describe(call.receiver), call)
        for method in receiver.abstract_methods:
            if (method.name, len(method.parameters)) == (name, len(call.arguments)):
                return _abstract(method)
        extern = self._objects.get(receiver)
        found: Callable[..., Any] | None
        found = getattr(extern, f"{name}_", None) or getattr(extern, name, None)
        return found or self._missing(f"{receiver.type.name}.{name}", call)

    def _missing(self, name: str, call: ir.ExternCall) -> Callable[..., Any]:
        if self._target.binds_externs_at_load:
            raise _not_implemented(name, call.span)

        def fail(*_: object) -> None:
            raise _not_implemented(name, call.span)

        return fail


def _stand_in(
    declared: ir.Variable, parameter: ir.Variable, argument: ir.Expression
) -> Term | None:
    """What the implementation sees of an argument."""
    if isinstance(argument, ir.Omitted) and ir.find_annotation(declared.annotations, "optional"):
        return None
    return Term(argument) if isinstance(argument, ir.Constant) else read(parameter)


def _abstract(method: ir.Function) -> Callable[..., Any]:
    @inline()
    def expand(_: Site[Target], *arguments: Term) -> Steps:
        invocation = invoke(method, *arguments)
        return evaluate(invocation) if method.result is ir.VOID else give(invocation)

    return expand


def _not_implemented(name: str, span: Span) -> P4Error:
    hint = "write it in Python, and pass that file with --plugin"
    return P4Error.of("missing-extern", f"nothing implements the extern `{name}`", span, hint)
