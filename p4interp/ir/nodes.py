"""Every kind of expression and statement. Both unions are closed, so a `match` that ends in
`assert_never` has a rule for each kind, or mypy says which one it lacks.
"""

from typing import TypeAlias

from p4interp.ir import expressions as e
from p4interp.ir import statements as s
from p4interp.ir import target_nodes as t

Expression: TypeAlias = (
    e.Constant | e.Read | e.Field | e.Index | e.Slice | e.Next | e.Last | e.LastIndex | e.IsValid
    | e.Unary | e.Binary | e.Conditional | e.Cast | e.Aggregate | e.Omitted
    | e.Call | e.ExternCall | e.ApplyTable | e.Lookahead | e.PacketLength
    | t.PacketBytes | t.OutputLength | t.VarbitLength | t.Perform | t.Unspecified | t.IndexCheck
    | e.Interim
)  # fmt: skip

# What only a target can say.
TargetStatement: TypeAlias = (
    t.RunBlock | t.Rewind | t.Reload | t.Replicate | t.Goto | t.Send | t.Drop | t.Finish
)

Statement: TypeAlias = (
    s.Block | s.Declare | s.Assign | s.CompoundAssign | s.Evaluate
    | s.If | s.Switch | s.SwitchAction | s.For | s.ForRange | s.ForEach
    | s.Break | s.Continue | s.Return | s.Exit
    | s.SetValidity | s.PushFront | s.PopFront | s.Extract | s.Advance | s.Verify | s.Emit
    | TargetStatement
)  # fmt: skip
