"""Expanding a call of a plain Python extern into steps, so that no engine needs to know of them."""

from collections.abc import Callable, Generator, Sequence
from inspect import isgeneratorfunction
from pathlib import Path
from typing import Any, TypeVar

from p4interp import ir
from p4interp.semantics.architecture.externs import Callback, Ref
from p4interp.semantics.architecture.steps import Steps, block, evaluate, give, invoke, local, when
from p4interp.semantics.architecture.terms import Term, constant, native
from p4interp.support.diagnostics import NOWHERE, P4Error, Span

T = TypeVar("T")

_FINISHED = 0  # Otherwise, one more than the position of the abstract method to run.
_REQUEST = ir.BitsType(16)


def guarded(
    function: Callable[..., T], name: str, span: Span, code: str = "extern-failed"
) -> Callable[..., T]:
    """Reports a failure of someone else's Python at the P4 line that called it."""

    def run(*arguments: object) -> T:
        try:
            return function(*arguments)
        except P4Error:
            raise
        except Exception as error:
            message = f"the Python code for `{name}` failed: {type(error).__name__}: {error}"
            raise P4Error.of(code, message, span, _raised_at(error)) from error

    return run


def _raised_at(error: Exception) -> str | None:
    place, entry = None, error.__traceback__
    while entry:
        if Path(entry.tb_frame.f_code.co_filename).parent != Path(__file__).parent:
            place = f"raised at {entry.tb_frame.f_code.co_filename}:{entry.tb_lineno}"
        entry = entry.tb_next
    return place


def conform(value: object, type_: ir.Type) -> ir.Value:
    """What Python handed back, as a value of the type. Integers wrap."""
    match type_, value:
        case ir.ScalarType(), int():
            return ir.wrap(value, type_)
        case ir.EnumType(), str():
            return type_.members[value]
        case ir.VarbitType(), ir.Varbit(width, bits) if 0 <= width <= type_.max_width:
            return ir.Varbit(width, ir.unsigned(bits, width))
        case ir.HeaderType(), ir.Header(valid=False):
            return ir.zero(type_)
        case ir.StackType(element, size), ir.Stack(elements) if len(elements) == size:
            return ir.Stack(tuple(conform(part, element) for part in elements), value.next_index)
        case ir.RecordType(), (ir.Struct(fields) | ir.Header(_, fields) | ir.HeaderUnion(fields)):
            return ir.assemble(type_, [conform(fields[n], f.type) for n, f in type_.fields.items()])
        case ir.TupleType(elements), tuple():
            return tuple(conform(*pair) for pair in zip(value, elements, strict=True))
        case ir.OpaqueType(), _:
            return None
    raise TypeError(f"{value!r} is not a value of type {type_}")


class PlainCall:
    """One call site. Outputs travel as a tuple: the result, then each argument that is written."""

    def __init__(
        self,
        function: Callable[..., Any],
        method: ir.Method,
        arguments: Sequence[Term | None],
        span: Span,
    ) -> None:
        self.function, self.method, self.arguments, self.span = function, method, arguments, span
        self.inputs, self.written = _split(method.parameters, arguments)
        self.output_type = _output_type(method.result, self.written)

    def steps(self, abstract_methods: Sequence[ir.Function]) -> Steps:
        if isgeneratorfunction(self.function):
            return _CoroutineBridge(self, abstract_methods).steps()
        return self.hand_back(self.python(self._call, *self.inputs, result=self.output_type))

    def python(self, function: Callable[..., Any], *arguments: Term, result: ir.Type) -> Term:
        return native(guarded(function, self.method.name, self.span), *arguments, result=result)

    def hand_back(self, outputs: Term) -> Steps:
        declare, kept = local("outputs", outputs)
        copies = [place.set(kept[position]) for position, place in enumerate(self.written, 1)]
        return declare, copies, () if self.method.result is ir.VOID else give(kept[0])

    def wrap_arguments(self, inputs: Sequence[ir.Value]) -> list[Any]:
        values = iter(inputs)

        def wrap(parameter: ir.Variable) -> object:
            if parameter.direction == "out":
                return Ref(ir.zero(parameter.type))
            return Ref(next(values)) if parameter.direction == "inout" else next(values)

        pairs = zip(self.method.parameters, self.arguments, strict=True)
        return [None if argument is None else wrap(parameter) for parameter, argument in pairs]

    def outputs(self, result: object, arguments: Sequence[object]) -> ir.Value:
        written = (argument.value for argument in arguments if isinstance(argument, Ref))
        return conform((0 if self.method.result is ir.VOID else result, *written), self.output_type)

    def _call(self, *inputs: ir.Value) -> ir.Value:
        arguments = self.wrap_arguments(inputs)
        return self.outputs(self.function(*arguments), arguments)


def _split(
    parameters: Sequence[ir.Variable], arguments: Sequence[Term | None]
) -> tuple[list[Term], list[Term]]:
    """The arguments that are read, and those that are written."""
    given = [(p.direction, a) for p, a in zip(parameters, arguments, strict=True) if a is not None]
    return (
        [argument for direction, argument in given if direction != "out"],
        [argument for direction, argument in given if direction in ("out", "inout")],
    )


def _output_type(result: ir.Type, written: Sequence[Term]) -> ir.Type:
    first = ir.BitsType(0) if result is ir.VOID else result
    return ir.TupleType((first, *(place.type for place in written)))


class _CoroutineBridge:
    """A method that yields callbacks, as a P4 loop that serves each until the method returns."""

    def __init__(self, call: PlainCall, abstract_methods: Sequence[ir.Function]) -> None:
        self.call, self.abstract_methods = call, abstract_methods
        self.running: Generator[Callback, object, object]
        self.arguments: list[Any] = []
        self.pending: Callback
        self.result: object = None

    def steps(self) -> Steps:
        python = self.call.python
        declare, request = local("request", python(self._start, *self.call.inputs, result=_REQUEST))
        serve = [
            when(request == number, self._serve(method, request), ir.Continue(span=NOWHERE))
            for number, method in enumerate(self.abstract_methods, 1)
        ]
        more = (request != _FINISHED).expression
        outputs = python(self._outputs, result=self.call.output_type)
        loop = ir.For(declare, more, block(), block(serve), span=self.call.span)
        return loop, self.call.hand_back(outputs)

    def _serve(self, method: ir.Function, request: Term) -> Steps:
        type_ = ir.TupleType(tuple(parameter.type for parameter in method.parameters))
        fetch = self.call.python(lambda: conform(self._pending_values(), type_), result=type_)
        declare, arguments = local("arguments", fetch)
        invocation = invoke(method, *arguments.parts())
        if method.result is ir.VOID:
            run, result = evaluate(invocation), constant(None, ir.VOID)
        else:
            run, result = local("result", invocation)
        resume = self.call.python(self._resume, result, arguments, result=_REQUEST)
        return declare, run, request.set(resume)

    def _pending_values(self) -> tuple[object, ...]:
        return tuple(a.value if isinstance(a, Ref) else a for a in self.pending.arguments)

    def _start(self, *inputs: ir.Value) -> int:
        self.arguments = self.call.wrap_arguments(inputs)
        self.running = self.call.function(*self.arguments)
        return self._advance(None)

    def _resume(self, result: ir.Value, arguments: tuple[ir.Value, ...]) -> int:
        for argument, value in zip(self.pending.arguments, arguments, strict=True):
            if isinstance(argument, Ref):
                argument.value = value
        return self._advance(result)

    def _advance(self, result: ir.Value) -> int:
        try:
            self.pending = self.running.send(result)
        except StopIteration as stop:
            self.result = stop.value
            return _FINISHED
        wanted = self.pending.method, len(self.pending.arguments)
        for number, method in enumerate(self.abstract_methods, 1):
            if (method.name, len(method.parameters)) == wanted:
                return number
        raise LookupError("the instance has no method `{}` with {} parameters".format(*wanted))

    def _outputs(self) -> ir.Value:
        return self.call.outputs(self.result, self.arguments)
