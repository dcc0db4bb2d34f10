import socket

import pytest
from hypothesis import given
from hypothesis import strategies as st
from scapy.layers.inet import IP, TCP, UDP, IPOption_RR
from scapy.layers.inet6 import IPv6
from scapy.layers.l2 import ARP, Dot1Q, Ether

from p4interp.dataplane.packets.layers import to_bytes
from p4interp.dataplane.packets.notation import read_packet
from p4interp.dataplane.packets.scapy_notation import LAYERS
from p4interp.support.diagnostics import InputError

ZERO, BROADCAST = "00:00:00:00:00:00", "ff:ff:ff:ff:ff:ff"
ETHER = Ether(src=ZERO, dst=BROADCAST)


@pytest.fixture(autouse=True)
def no_look_ups(monkeypatch):
    attempts = []

    def refuse(*arguments, **_):
        attempts.append(arguments)
        raise OSError

    monkeypatch.setattr(socket, "getaddrinfo", refuse)
    monkeypatch.setattr(socket, "gethostbyname", refuse)
    monkeypatch.setattr("scapy.config.conf.neighbor.resolve", refuse)
    yield
    assert not attempts


@pytest.mark.parametrize(
    "text",
    [
        *("0a0B0c", "0x0a0b0c", "\ufeff 0a 0b\r\n0c ", "0a:0b:0c", "0x0a, 0x0b0c", "0 a0b 0c"),
        *("0xa, 0xb, 0xc", "a:b:c", "{0xa, 0x0b, 0xc,}", "bytes([0xa, 0xb, 0xc])"),
        "/* Frame (3 bytes) */\nconst char pkt1[3] = {\n0x0a, 0x0b, /* }1 */\n0x0c};",
        "unsigned char a[] = {\n  0x0a, 0x0b, 0x0c\n};\nunsigned int a_len = 3;",
        '"\\x0a\\x0b" \\\n"\\x0c"',
        "```text\n0X0000:  0A0B 0C\n```",
        "b'\\n\\x0b\\x0c'",
    ],
)
def test_hex(text):
    assert read_packet(text) == b"\x0a\x0b\x0c"


@pytest.mark.parametrize("text", ["0000 0000 00 00", "00000000 00 00", "0000\n0000\n0000"])
def test_leading_zeros_are_not_always_an_offset(text):
    assert read_packet(text) == bytes(6)


def dump(data, offset, group, gap, column):
    rows = [(at, data[at : at + 16]) for at in range(0, len(data), 16)]
    width = len(bytes(16).hex(" ", group))
    return "".join(
        f"{offset.format(at)}{row.hex(' ', -group):{width}}{gap}{column.format(as_text(row))}\n"
        for at, row in rows
    )


def as_text(row):
    return "".join(chr(byte) if 32 <= byte < 127 else "." for byte in row)


DUMPS = {
    "tcpdump -xx": lambda data: (
        "10:00:00.0 IP (tos 0x0) a > b: UDP\n" + dump(data, "\t0x{:04x}:  ", 2, "", "")
    ),
    "tcpdump -XX": lambda data: dump(data, "\t0x{:04x}:  ", 2, "  ", "{}"),
    "xxd": lambda data: dump(data, "{:08x}: ", 2, "  ", "{}"),
    "Wireshark": lambda data: dump(data, "{:04x}   ", 1, "   ", "{}").replace(".", "·"),
    "tshark": lambda data: "Frame (9 bytes):\n" + dump(data, "{:04x}  ", 1, "   ", "{}"),
    "hexdump -C": lambda data: dump(data, "{:08x}  ", 1, "  ", "|{}|") + f"{len(data):08x}",
    "od -Ax": lambda data: dump(data, "{:06x} ", 1, "  ", ">{}<") + f"{len(data):06x}",
    "od": lambda data: dump(data, "{:07o} ", 1, "", "") + f"{len(data):07o}",
}


@pytest.mark.parametrize("tool", DUMPS)
@given(st.binary(min_size=1, max_size=50) | st.text("ab01 (", min_size=1).map(str.encode))
def test_a_dump_gives_its_bytes_and_not_its_offsets_or_its_text(tool, data):
    assert read_packet(DUMPS[tool](data)) == data


@pytest.mark.parametrize("tool", ["tcpdump -xx", "xxd", "Wireshark"])
def test_a_dump_may_have_lost_its_line_ends(tool):
    data = bytes(range(40))
    assert read_packet(DUMPS[tool](data).replace("\n", " ")) == data


def test_little_endian_words_are_told_by_their_text_and_refused():
    text = "  ..............E."
    assert read_packet(f"00000000: 02000000 00fe0200 00000001 08004500{text}")[-4:] == b"\x08\0E\0"
    with pytest.raises(InputError, match="wrong order"):
        read_packet(f"00000000: 00000002 0002fe00 01000000 00450008 {text}")


def test_a_star_repeats_a_row():
    assert read_packet(f"00000000  {'07 ' * 16}\n*\n00000030  01\n00000031") == b"\7" * 48 + b"\1"


@pytest.mark.parametrize(
    ("text", "packet"),
    [
        ('Ether()/IP(dst="10.0.2.7")/TCP()', IP(src="127.0.0.1", dst="10.0.2.7") / TCP()),
        (
            'Ether()/Dot1Q(vlan=5)\n/IPv6(dst="2001:db8::7")/UDP(dport=9)/("ab"*3 + "!")',
            Dot1Q(vlan=5) / IPv6(src="::1", dst="2001:db8::7") / UDP(dport=9) / b"ababab!",
        ),
        (
            'Ether()/ARP(op="is-at", pdst="10.0.0.2")',
            ARP(op=2, hwsrc=ZERO, psrc="127.0.0.1", pdst="10.0.0.2"),
        ),
        (
            'Ether()/IP(options=[IPOption_RR(routers=["10.0.0.1"])])'
            '/TCP(flags="SA", options=[("MSS", 1460)])/Raw(b"\\x00")',
            IP(src="127.0.0.1", options=[IPOption_RR(routers=["10.0.0.1"])])
            / TCP(flags="SA", options=[("MSS", 1460)])
            / b"\x00",
        ),
    ],
)
def test_scapy_notation(text, packet):
    assert read_packet(text) == bytes(ETHER / packet)


@pytest.mark.parametrize("layer", LAYERS)
def test_no_field_of_any_layer_is_looked_up(layer):
    assert read_packet(f"Ether()/IPv6()/{layer}()").startswith(b"\xff" * 6 + bytes(6))
    for field in getattr(__import__(LAYERS[layer], fromlist=[layer]), layer).fields_desc:
        for value in '"host.invalid"', 'b"host.invalid"', '["host.invalid"]':
            try:
                read_packet(f"Ether()/IPv6()/{layer}({field.name}={value})")
            except InputError as error:
                assert error.diagnostics[0].code == "bad-packet"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("", "empty"),
        ("abc", "odd number"),
        ("2 0 0 fe", "unclear where its bytes begin"),
        ("0x2, 0x800", "unclear where its bytes begin"),
        ("0800 10.0.0.1", "unclear where its bytes begin"),
        ("{2, 0, 254}", "not a byte in hex"),
        ("a = {0x01}; b = {0x02};", "a second array"),
        ("0x0010:  0102", "does not start at offset 0"),
        ("0x0000:  0102\n0x0010:  0304", "at byte 16, but the rows before it hold 2"),
        ("0x0000:  0102\n0x0000:  0304", "a second packet"),
        ("0000000 0201 0403\n0000004", "wrong order"),
        ("00000000  01\n*\nffffffff  02", "the limit is 65,535"),
        ('TCP(options=[("mss", 1460)])', "did you mean `MSS`"),
        ('TCP(options=[("Timestamp", 1)])', "does not have this form"),
        ('TCP(options=[(99, "x" * 41)])', "room for 40"),
        ("GRE(key=5)", "would leave out its field `key`"),
        ("IP(ttl=1, ttl=2)", "given twice"),
        ("00 0g", "`g` is not a hex digit"),
        pytest.param("00" * 65_536, "the limit is 65,535", id="long"),
        ("Ether()/IP(", "not scapy's notation"),
        ("Ether()/Ip()", "did you mean `IP`"),
        ("Ether()/IP", "needs its brackets"),
        ("IP(dts='1.2.3.4')", "did you mean `dst`"),
        ("IP(dst='host.invalid')", "names are not looked up"),
        ("IP(dst='10.0.0.0/8')", "one IPv4 address"),
        ("Ether(dst='02:00')", "a MAC address"),
        ("IP(ttl=256)", "has 8 bits"),
        ("Dot1Q(vlan=4096)", "has 12 bits"),
        ("TCP(dport=[1, 2])", "one number"),
        ("print('hello')", "no layer `print`"),
        ("IP().show()", "nothing is evaluated"),
        ("Raw('x' * 10**9)", "cannot be combined"),
        ("Raw('x' * 9999999999)", "at most 65,535 bytes"),
        ("Raw('x' * 60000 + 'x' * 60000)", "at most 65,535 bytes"),
        pytest.param("/".join(["Dot1Q()"] * 65), "at most 64 layers", id="layers"),
        pytest.param("Raw(" + "-" * 15_000 + "1)", "nested too deeply", id="deep"),
        ("(1)", "not a packet"),
    ],
)
def test_refusals(text, words):
    with pytest.raises(InputError, match=words):
        read_packet(text)


def test_a_missing_destination_is_the_broadcast_and_the_packet_is_untouched():
    packet = Ether(src=ZERO) / IP(src="10.0.0.1", dst="10.0.2.7")
    assert to_bytes(packet) == bytes(ETHER / packet.payload)
    assert "dst" not in packet.fields
