import pytest
from scapy.layers.inet import ICMP, IP, TCP, UDP
from scapy.layers.inet6 import IPv6
from scapy.layers.l2 import ARP, Dot1Q, Ether

from p4interp.dataplane.live.filters import read_filter
from p4interp.support.diagnostics import InputError

ETHER = Ether(src="02:00:00:00:00:01", dst="02:00:00:00:00:0a")
V4 = IP(src="10.0.1.1", dst="10.0.2.2")
FRAMES = {
    "web": bytes(ETHER / V4 / TCP(sport=9, dport=80)),
    "ping": bytes(ETHER / Dot1Q(vlan=7) / V4 / ICMP()),
    "dns": bytes(ETHER / IPv6(src="fd00::1", dst="fd00::2") / UDP(sport=53, dport=9)),
    "arp": bytes(ETHER / ARP(psrc="10.0.2.2", pdst="10.0.9.9", hwsrc=ETHER.src)),
    "cut": bytes(ETHER / V4)[:16],
}


@pytest.mark.parametrize(
    ("text", "names"),
    [
        ("all", "web ping dns arp cut"),
        ("ICMP", "ping"),
        ("tcp dst port 80", "web"),
        ("port 9", "web dns"),
        ("src port 9", "web"),
        ("host 10.0.2.2", "web ping arp"),
        ("dst net 10.0.2.0/24 && !vlan", "web"),
        ("src fd00::1", "dns"),
        ("vlan 7 or (arp and not inport 2)", "ping arp"),
        ("arp or ip and inport 0", "web"),
        ("ether proto 0x86dd", "dns"),
        ("ether dst 02:00:00:00:00:0A and ip", "web ping cut"),
        ("ether src 02:00:00:00:00:0a", ""),
    ],
)
def test_matches(text, names):
    matches = read_filter(text)
    found = [name for port, (name, frame) in enumerate(FRAMES.items()) if matches(frame, port)]
    assert found == names.split()


@pytest.mark.parametrize(
    ("text", "complaint"),
    [
        ("", "ends where a test is due"),
        ("tpc", "has `tpc` where a test is due"),
        ("port http", "a number"),
        ("host 10.0.0.256", "an IP address"),
        ("(tcp", r"`\)`"),
        ("tcp udp", "`and` or `or`"),
        ("(" * 5000, "at most 200 words"),
    ],
)
def test_refusals(text, complaint):
    with pytest.raises(InputError, match=complaint):
        read_filter(text)
