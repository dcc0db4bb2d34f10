"""Register actions (TNA, 7.13.1): P4 code that reads and writes one cell at a stroke."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from p4interp.plugin import (
    BitsType,
    Extern,
    Site,
    Steps,
    Term,
    concatenate,
    constant,
    evaluate,
    give,
    inline,
    invoke,
    kind_of,
    local,
    when,
    width_of,
)

from .registers import ONLY_CELL, AnyRegister
from .restrictions import not_modelled

if TYPE_CHECKING:
    from .switch import Tna

_Outputs = Sequence[Term | None]  # The arguments that take the results after the first.


class _Action(Extern["Tna"]):
    def setup(self, register: AnyRegister) -> None:
        self._register = register

    @inline()
    def predicate(self, site: Site[Tna], *comparisons: Term | None) -> Steps:
        given = [each for each in reversed(comparisons) if each is not None]
        if not given:
            raise not_modelled("`predicate` without arguments", site)
        return give(constant(1, site.method.result) << concatenate(*given))

    def _apply(self, site: Site[Tna], cell: Term | None, outputs: _Outputs) -> Steps:
        array = self._register.array
        declare, stored = local("stored", array.read(cell))
        return declare, self._run("apply", site, stored, outputs, array.write(cell, stored))

    def _run(
        self, name: str, site: Site[Tna], stored: Term, outputs: _Outputs, then: Steps = ()
    ) -> Iterator[Steps]:
        """Runs the method if the instance has it. A result that it has no parameter for is zero."""
        method, results = self.abstract_method(name), []
        if method:
            places = [local(each.name, constant(0, each.type)) for each in method.parameters]
            value, *results = (place for _, place in places)
            yield (declare for declare, _ in places), _reinterpret(stored, value)
            yield evaluate(invoke(method, value, *results)), _reinterpret(value, stored)
        yield then
        for position, output in enumerate(outputs, 1):
            if output is not None:
                yield output.set(results[position] if position < len(results) else 0)
        has_result = kind_of(constant(0, site.method.result)) != "other"
        if has_result:
            yield give(results[0] if results else constant(0, site.method.result))


def _reinterpret(source: Term, target: Term) -> Iterator[Steps]:
    """An action may see a cell as another type. The first field of a pair is its low half."""
    if source.type == target.type:
        yield target.set(source)
        return
    bits, low = concatenate(*reversed(source.leaves())), 0
    for leaf in target.leaves():
        yield leaf.set((bits >> low).cast(BitsType(width_of(leaf))))
        low += width_of(leaf)


class DirectRegisterAction(_Action):
    @inline()
    def execute(self, site: Site[Tna], *outputs: Term | None) -> Steps:
        return self._apply(site, None, outputs)


class RegisterAction(_Action):
    @inline()
    def execute(self, site: Site[Tna], index: Term | None, *outputs: Term | None) -> Steps:
        if index is None:
            raise not_modelled("`execute` without an index", site)
        return self._apply(site, self._register.cell(index), outputs)

    @inline()
    def execute_log(self, site: Site[Tna], *outputs: Term | None) -> Steps:
        def take(ring: Term) -> tuple[Term, Steps]:
            return ring.first, ring.first.set((ring.first + 1) % self._size)

        return self._on_ring(site, outputs, take)

    @inline()
    def enqueue(self, site: Site[Tna], *outputs: Term | None) -> Steps:
        def take(ring: Term) -> tuple[Term, Steps]:
            return ring.first + ring.count, ring.count.set(ring.count + 1)

        return self._on_ring(site, outputs, take, ("overflow", self._size))

    push = enqueue

    @inline()
    def dequeue(self, site: Site[Tna], *outputs: Term | None) -> Steps:
        def take(ring: Term) -> tuple[Term, Steps]:
            shrink = ring.count.set(ring.count - 1)
            return ring.first, (ring.first.set((ring.first + 1) % self._size), shrink)

        return self._on_ring(site, outputs, take, ("underflow", 0))

    @inline()
    def pop(self, site: Site[Tna], *outputs: Term | None) -> Steps:
        def take(ring: Term) -> tuple[Term, Steps]:
            return ring.first + ring.count - 1, ring.count.set(ring.count - 1)

        return self._on_ring(site, outputs, take, ("underflow", 0))

    @property
    def _size(self) -> int:
        return self._register.size or 1

    def _on_ring(
        self,
        site: Site[Tna],
        outputs: _Outputs,
        take: Callable[[Term], tuple[Term, Steps]],
        failure: tuple[str, int] | None = None,
    ) -> Steps:
        """`take` gives the cell, and moves the ring. `failure` has a method, and its count."""
        state = self._register.ring
        declare_ring, ring = local("ring", state.read(ONLY_CELL))
        position, move = take(ring)
        declare_cell, cell = local("cell", position % self._size)
        success = declare_cell, move, state.write(ONLY_CELL, ring), self._apply(site, cell, outputs)
        if failure is None:
            return declare_ring, success
        method, count = failure
        declare_blank, blank = local("blank", constant(0, self._register.type_argument(0)))
        failed = declare_blank, self._run(method, site, blank, outputs)
        return declare_ring, when(ring.count == count, failed, otherwise=success)


RegisterAction2 = RegisterAction3 = RegisterAction4 = RegisterAction
DirectRegisterAction2 = DirectRegisterAction3 = DirectRegisterAction4 = DirectRegisterAction
