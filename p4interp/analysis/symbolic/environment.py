"""What an execution may take for granted of the switch that the program runs on."""

from collections.abc import Iterator
from typing import NamedTuple

from p4interp import ir
from p4interp.analysis.restrictions import Restrictions
from p4interp.ir import intrinsics
from p4interp.semantics.architecture.pipeline import Pipeline
from p4interp.semantics.runtime.counter import Counter
from p4interp.semantics.runtime.entry import Entry
from p4interp.semantics.runtime.meter import Meter
from p4interp.semantics.runtime.table import Table


class Environment(NamedTuple):
    pipeline: Pipeline
    restrictions: Restrictions  # Every entry that the control plane adds keeps to these.
    # The tables, value sets, meters and replicas stay as the pipeline has them now.
    is_fixed: bool = False

    def table(self, declaration: ir.Table) -> Table:
        return self.pipeline.runtime.tables[declaration]

    def size_of_array(self, operation: intrinsics.Operation) -> int | None:
        """Of the array that the operation's first argument indexes, unless a table does that."""
        runtime = self.pipeline.runtime
        match operation:
            case intrinsics.ReadRegister(name):
                return runtime.registers[name].size
            case intrinsics.Count(name):
                counter = runtime.counters[name]
                return counter.size if isinstance(counter, Counter) else None
            case intrinsics.ExecuteMeter(name):
                return meter.size if isinstance(meter := runtime.meters[name], Meter) else None
        return None

    def is_open(self, schema: ir.TableSchema) -> bool:
        """Whether a lookup may hit an entry that is not among `known_entries`."""
        return schema.is_open and (schema.traits.is_filled_by_packets or not self.is_fixed)

    def known_entries(self, schema: ir.TableSchema) -> Iterator[Entry]:
        """In the order in which they win."""
        if self.is_fixed:
            entries = self.table(schema.declaration).entries.values()
            yield from sorted(entries, key=lambda each: -schema.rank(each.match, each.priority))
        else:
            for match, priority, choice, span, _ in schema.ranked_entries:
                yield Entry(match, priority, *choice, span=span)

    def known_default(self, schema: ir.TableSchema) -> Entry:
        if self.is_fixed:
            return self.table(schema.declaration).default
        return Entry((), 0, *schema.default)
