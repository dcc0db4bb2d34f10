"""Which lines of a test must change, go or come, for it to expect what the program does."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from p4interp.control.formats.stf import model
from p4interp.support.diagnostics import Span
from p4interp.support.editing import Edit

from . import rewording
from .judge import Judge
from .runner import Output, Run


class _Group(NamedTuple):
    """Packets, with the expectations that seem to be about them."""

    sends: list[model.Send]
    expectations: list[model.Expectation]
    expects_first: bool = False


class _Reword(NamedTuple):
    expect: model.Expectation
    output: Output


class _Remove(NamedTuple):
    expect: model.Expectation


class _Insert(NamedTuple):
    output: Output
    successor: model.Expectation | None  # The group's next one for the same port.


_Change = _Reword | _Remove | _Insert


def packet_edits(commands: Sequence[model.Command], run: Run, judge: Judge) -> list[Edit]:
    """People put `expect` after its packet, before it, or all in one place. Fewest changes win."""
    sends = [command for command in commands if isinstance(command, model.Send)]
    expectations = [command for command in commands if isinstance(command, model.Expectation)]
    layouts = [[_Group(sends, expectations)]]
    if sends:
        before = _groups(commands[::-1], expects_first=True)
        after = _groups(commands, expects_first=False)
        starts_with_expect = expectations and expectations[0].span.start < sends[0].span.start
        layouts.insert(0, before if starts_with_expect else after)
    updater = _Updater(commands, run, judge)
    plans = [[(group, updater.changes(group)) for group in groups] for groups in layouts]
    plan = min(plans, key=lambda plan: sum(len(changes) for _, changes in plan))
    return [edit for group, changes in plan for edit in updater.edits(group, changes)]


def check_edits(run: Run) -> Iterator[Edit]:
    """A check that allows many values, such as `packets > 3`, is left to its writer."""
    for check, _, corrected in run.failed_checks:
        if isinstance(check, model.NoPacket):
            yield _removal(check.span)
        elif corrected:
            yield Edit(check.span, rewording.reworded_check(check, corrected))


def _groups(commands: Sequence[model.Command], expects_first: bool) -> list[_Group]:
    """One for each packet, with the expectations that follow it in `commands`."""
    sends = [command for command in commands if isinstance(command, model.Send)]
    groups, sent = [_Group([send], [], expects_first) for send in sends], 0
    for command in commands:
        if isinstance(command, model.Send):
            sent += 1
        elif isinstance(command, model.Expectation):
            groups[max(sent - 1, 0)].expectations.append(command)
    for group in groups:
        group.expectations.sort(key=lambda expect: expect.span.start)
    return groups


class _Updater:
    def __init__(self, commands: Sequence[model.Command], run: Run, judge: Judge) -> None:
        self._judge = judge
        self._sends = {each.span: each for each in commands if isinstance(each, model.Send)}
        self._no_packet_after = {
            first.span: second
            for first, second in pairwise(commands)
            if isinstance(first, model.Send) and isinstance(second, model.NoPacket)
        }
        self._outputs: defaultdict[Span, list[Output]] = defaultdict(list)  # By their cause.
        for outputs in run.received.values():
            for output in outputs:
                self._outputs[output.cause].append(output)

    def changes(self, group: _Group) -> list[_Change]:
        outputs = [output for send in group.sends for output in self._outputs[send.span]]
        changes: list[_Change] = []
        for port in sorted({each.port for each in group.expectations} | {o.port for o in outputs}):
            expected = deque(each for each in group.expectations if each.port == port)
            changes += self._aligned(expected, deque(o for o in outputs if o.port == port))
        match changes:  # A packet that now leaves by another port keeps its line.
            case [_Remove(expect), _Insert(output)] | [_Insert(output), _Remove(expect)]:
                if all(each.port != output.port for each in group.expectations):
                    return [_Reword(expect, output)]
        return changes

    def _aligned(
        self, expected: deque[model.Expectation], outputs: deque[Output]
    ) -> Iterator[_Change]:
        """The changes for one port, in the order of its packets."""
        while expected or outputs:
            if expected and outputs and self._judge.accepts(expected[0], outputs[0].data):
                expected.popleft()
                outputs.popleft()
            elif len(expected) > len(outputs):
                yield _Remove(expected.popleft())
            elif len(expected) < len(outputs):
                yield _Insert(outputs.popleft(), expected[0] if expected else None)
            else:
                yield _Reword(expected.popleft(), outputs.popleft())

    def edits(self, group: _Group, changes: list[_Change]) -> Iterator[Edit]:
        is_now_dropped = len(group.sends) == 1 and not self._outputs[group.sends[0].span]
        appended = []
        for change in changes:
            match change:
                case _Reword(expect, output):
                    text = rewording.reworded_expectation(expect, output, self._judge)
                    yield Edit(expect.span, text)
                case _Remove(expect):
                    says_so = is_now_dropped and expect is group.expectations[-1]
                    is_after = says_so and not group.expects_first
                    yield Edit(expect.span, "no_packet") if is_after else _removal(expect.span)
                case _Insert(output, successor):
                    text = rewording.new_expectation(self._sends[output.cause], output)
                    if successor:
                        yield _lines_before(successor.span, [text])
                    else:
                        appended.append(text)
        if appended:
            yield self._appending(group, appended)

    def _appending(self, group: _Group, lines: list[str]) -> Edit:
        if group.expectations:
            return _lines_after(group.expectations[-1].span, lines)
        send = group.sends[-1].span
        if no_packet := self._no_packet_after.get(send):
            return Edit(no_packet.span, f"\n{_indentation(no_packet.span)}".join(lines))
        return _lines_before(send, lines) if group.expects_first else _lines_after(send, lines)


def _line_of(span: Span) -> Span:
    """The command's whole line, without its end."""
    start = span.source.line_starts[span.line - 1]
    return Span(span.source, start, span.source.line_starts[span.line] - 1)


def _indentation(span: Span) -> str:
    return _line_of(span).text[: span.column - 1]


def _lines_before(span: Span, lines: list[str]) -> Edit:
    start = _line_of(span).start
    return Edit(
        Span(span.source, start, start), "".join(f"{_indentation(span)}{each}\n" for each in lines)
    )


def _lines_after(span: Span, lines: list[str]) -> Edit:
    """The new lines go at the start of the next line, which stays even if this one goes."""
    text, start = span.source.text, _line_of(span).end + 1
    block = "".join(f"{_indentation(span)}{each}\n" for each in lines)
    if start > len(text):
        return Edit(Span(span.source, len(text), len(text)), f"\n{block}")
    return Edit(Span(span.source, start, start), block)


def _removal(span: Span) -> Edit:
    """A comment on the command's line stays."""
    line = _line_of(span)
    rest = span.source.text[span.end : line.end].lstrip()
    if rest:
        return Edit(Span(span.source, span.start, line.end - len(rest)), "")
    return Edit(Span(span.source, line.start, min(line.end + 1, len(span.source.text))), "")
