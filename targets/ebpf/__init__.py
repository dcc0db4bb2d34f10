"""The eBPF packet filter. `hash_table` and `array_table` change no lookup, so they need no code."""

from collections.abc import Sequence

from p4interp.plugin import (
    BOOL,
    EntrySpelling,
    Extern,
    Restrictions,
    Site,
    Stage,
    Steps,
    Target,
    Term,
    drop,
    inline,
    rewind,
    run,
    send,
    stage,
    when,
)
from p4interp.plugin import CounterArray as Cells

# p4c's back ends for eBPF, XDP and uBPF turn a test's entries into C initialisers. The kernel's
# trie of prefixes then reads a key's little-endian bytes from the first on.
C_SPELLING = EntrySpelling(
    separator="_", key_prefix="key.", prefix_byte_order="little", zeroes_missing_arguments=True
)


class Ebpf(Target):
    package = "ebpfFilter"
    entry_spelling = C_SPELLING
    restrictions = Restrictions(
        compiler="p4c", table_properties=("implementation",), max_lpm_keys=1
    )

    def stages(self) -> Sequence[Stage]:
        parser, filter_ = self.block(0), self.block(1)
        headers, accept = self.variables_for(filter_)
        rejected = self.variable("rejected", BOOL)
        self.blamed = [accept]
        return [
            stage(
                "filter",
                run(parser, headers, rejected=rejected),
                when(rejected, drop("rejected by the parser")),
                run(filter_, headers, accept),
                when(~accept, drop("not accepted by the filter")),
                rewind(),
                send(self.port),
            )
        ]


class CounterArray(Extern[Target]):
    """The control plane sees each value as a count of packets."""

    def setup(self, capacity: int, is_sparse: bool) -> None:
        size = 1 << 32 if is_sparse else capacity
        self.cells = Cells(self, size, "packets", capacity=capacity)

    @inline()
    def increment(self, _: Site[Target], index: Term) -> Steps:
        return self.cells.count(index, length=0)

    @inline()
    def add(self, _: Site[Target], index: Term, value: Term) -> Steps:
        return self.cells.count(index, length=0, packets=value)
