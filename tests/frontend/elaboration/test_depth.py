import pytest
from helpers.captures import v1model
from helpers.typed import elaborated

from p4interp import P4Error, Switch, ir
from p4interp.frontend.elaboration import built_ins


def chain_of_calls(folder, calls, terms):
    functions = "bit<8> f0(in bit<8> x) { return x; }" + "".join(
        f"\nbit<8> f{n + 1}(in bit<8> x) {{ return f{n}(x){' + x' * terms}; }}"
        for n in range(calls)
    )
    path = folder / "deep.p4"
    path.write_text(v1model(f"hdr.h.b = f{calls}(hdr.h.a);", top=functions))
    return path


@pytest.mark.parametrize("engine", ["reference", "compiled"])
def test_calls_just_below_the_limit_run(tmp_path, engine):
    switch = Switch.load(chain_of_calls(tmp_path, 5, 1150), engine=engine)
    assert switch.send(b"\1\0").outputs[0].data == bytes([1, (5 * 1150 + 1) % 256])


def test_calls_past_the_limit_are_refused(tmp_path):
    with pytest.raises(P4Error) as raised:
        Switch.load(chain_of_calls(tmp_path, 7, 1150))
    assert [(each.code, each.span.line) for each in raised.value.diagnostics] == [
        ("limit-exceeded", 9)
    ]


def test_a_header_that_is_used_many_times_is_walked_once(monkeypatch):
    walks = []
    monkeypatch.setattr(built_ins, "_check_extract", lambda *_, **__: walks.append("extract"))
    monkeypatch.setattr(ir, "zero", lambda _: walks.append("default"))
    body = "p.extract(h); h = {#};" * 50
    elaborated(f"""header H {{ bit<8> a; }}
        parser P(packet_in p, out H h) {{ state start {{ {body} transition accept; }} }}""")
    assert walks == ["extract", "default"]
