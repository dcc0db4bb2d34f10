import pytest
from helpers.rules import ENGINES, Bench, link

from p4interp import P4Error
from p4interp.ir import Stack
from p4interp.loading import start_engine
from p4interp.plugin import (
    INPUT_LENGTH,
    OUTPUT_LENGTH,
    BitsType,
    clear,
    drop,
    goto,
    native,
    reload,
    replicate,
    rewind,
    run,
    send,
    stage,
    when,
)

BYTE = BitsType(8)


def target_with(stages):
    class Custom(Bench):
        def stages(self):
            (hdr,) = self.variables_for(self.block("p"))
            self.blamed.append(hdr.h.b)
            parse, control, deparse = (run(self.block(name), hdr) for name in "pcd")
            return stages(self, hdr, parse, control, deparse)

    return Custom


@pytest.fixture(params=ENGINES)
def process(request):
    def process(stages, packet, apply=""):
        pipeline = link(apply, parse="packet.extract(hdr.h);", target=target_with(stages))
        outputs = start_engine(pipeline, request.param).process(bytes.fromhex(packet), 7)
        return [(port, data.hex()) for port, data in outputs], pipeline.runtime.drops

    return process


def copying(target, hdr, parse, control, deparse):
    copies = native(lambda count: [(port,) for port in range(count)], hdr.h.a)
    return [
        stage(
            "in",
            parse,
            replicate("out", copies, [target.port], reason="copy", if_none=drop("no copies")),
            control,
            goto("out"),
        ),
        stage("out", deparse, send(target.port)),
    ]


def test_copies_keep_the_state_of_their_moment_and_go_first(process):
    outputs, _ = process(copying, "0200ff", "hdr.h.b = 9;")
    assert outputs == [(0, "0200ff"), (1, "0200ff"), (7, "0209ff")]


def test_without_copies_the_other_steps_run(process):
    assert process(copying, "0000") == ([], {("no copies", None): 1})


def test_a_drop_names_the_last_assignment_to_a_blamed_place(process):
    def stages(target, hdr, parse, control, deparse):
        return [stage("in", parse, control, drop("always"))]

    _, drops = process(stages, "0100", "hdr.h.b = 1;\nhdr.h.b = 2;\nhdr.h.a = 3;")
    ((reason, span),) = drops
    assert (reason, span.source.line_text(span.line)) == ("always", "hdr.h.b = 2;")


def recirculating(target, hdr, parse, control, deparse):
    again = when(hdr.h.a != 0, reload(), clear(hdr), goto("in"))
    return [stage("in", parse, control, deparse, again, send(target.port))]


def test_reload_parses_the_output_again(process):
    outputs, _ = process(recirculating, "0300", "hdr.h.a = hdr.h.a - 1; hdr.g = {0xaaaa};")
    assert outputs == [(7, "0000" + "aaaa" * 3)]


def test_a_packet_that_never_leaves_stops_at_the_limit(process):
    with pytest.raises(P4Error, match="limit-packet"):
        process(recirculating, "0100")


@pytest.mark.parametrize(("stages", "is_within"), [(1000, True), (1001, False)])
def test_a_packet_may_run_exactly_a_thousand_stages(process, stages, is_within):
    def counting(target, hdr, parse, control, deparse):
        runs = target.variable("runs", BitsType(16))
        return [stage("in", runs.set(runs + 1), when(runs != stages, goto("in")), send(runs))]

    if is_within:
        assert process(counting, "00")[0] == [(1000, "00")]
    else:
        with pytest.raises(P4Error, match="limit-packet"):
            process(counting, "00")


def test_a_stack_from_python_keeps_its_next_index(process):
    def stages(target, hdr, parse, control, deparse):
        def advanced(stack):
            return Stack(stack.elements, next_index=stack.next_index + 2)

        return [
            stage(
                "in",
                hdr.s.set(native(advanced, hdr.s, result=hdr.s.type)),
                send(native(lambda stack: stack.next_index, hdr.s, result=BYTE)),
            )
        ]

    assert process(stages, "00")[0] == [(2, "00")]


def test_rewind_lengths_and_truncation(process):
    def stages(target, hdr, parse, control, deparse):
        grown = target.variable("grown", BYTE)
        measure = grown.set(OUTPUT_LENGTH - INPUT_LENGTH)
        return [stage("in", parse, control, deparse, measure, rewind(), send(grown, grown + 1))]

    assert process(stages, "01020304", "hdr.g = {5};")[0] == [(2, "010203")]


def test_a_stage_that_does_not_exist_is_refused_at_once():
    with pytest.raises(P4Error, match=r"no stage `egres`.*its stages are in"):
        link(target=target_with(lambda *_: [stage("in", goto("egres"))]))


def test_a_fault_in_a_target_is_a_diagnostic():
    with pytest.raises(P4Error, match=r"bad-target.*Headers has no field `ipv4`.*test_stages.py"):
        link(target=target_with(lambda _, hdr, *__: [stage("in", send(hdr.ipv4.ttl))]))
