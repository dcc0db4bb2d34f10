"""What the readers of both capture formats do with a record, once they have its bytes."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import Literal, NamedTuple

from p4interp.dataplane.packets.frames import Arrival
from p4interp.dataplane.packets.link_types import LINK_TYPES, UNSUPPORTED_NAMES, LinkType
from p4interp.dataplane.packets.stream import ByteStream
from p4interp.support.diagnostics import InputError

CUT_LINK_HEADER = "the packet ends inside its link's header"


class PlainRecords(NamedTuple):
    """How to read the usual records of a capture: little-endian Ethernet, with no FCS."""

    format: Literal["pcap", "pcapng"]
    tick_ns: int
    interfaces: int = 0


class Reader(ABC):
    tick_ns: int  # The resolution of its times.

    def __init__(self, stream: ByteStream) -> None:
        self.stream = stream
        self._number = 1  # Wireshark's, of the next record.
        self._time_ns = 0  # Of the latest packet.
        # These three are of the records so far.
        self.shortened = 0  # Frames that a snap length has cut.
        self.other_records = 0  # Those that Wireshark numbers though they are not packets.
        self.converted_from: set[str] = set()  # The link types that had no Ethernet header.

    @abstractmethod
    def arrivals(self, port: int, tick_ns: int) -> Iterator[Arrival]:
        """The capture's frames, with record headers for an output of this resolution."""

    # Between two arrivals, a quicker reader may take plain records straight from the stream.

    @abstractmethod
    def plain_records(self) -> PlainRecords | None:
        """None if the next records cannot be plain."""

    def pass_over(self, size: int, records: int, shortened: int, time_ns: int) -> None:
        """Notes what the other reader has taken, and the time of its last packet."""
        self.stream.skip(size)
        self._number += records
        self.shortened += shortened
        self._time_ns = time_ns

    def _link_type(self, number: int) -> LinkType | None:
        """The link type, or None for Ethernet. Refuses one that cannot be made into that."""
        if number in LINK_TYPES:
            return LINK_TYPES[number]
        name = f", {UNSUPPORTED_NAMES[number]}" if number in UNSUPPORTED_NAMES else ""
        raise InputError.of(
            "capture-link-type",
            f"{self.stream.name}: the link type is {number}{name}, which is not Ethernet or IP",
            hint="capture on an Ethernet interface, as in `tcpdump -i eth0`,"
            " or convert the file with `tcprewrite --dlt=enet`",
        )

    def _frame(
        self, packet: bytes, wire_length: int, link: LinkType | None, fcs_bytes: int
    ) -> bytes | None:
        """The Ethernet frame, with no check sequence. None if the link's own header is cut."""
        length = max(max(wire_length, len(packet)) - fcs_bytes, 0)
        if len(packet) < length:
            self.shortened += 1
        packet = packet[:length]
        if link is None:
            return packet
        self.converted_from.add(link.name)
        return link.to_ethernet(packet) if len(packet) >= link.header_bytes else None

    def _require_version(self, format_name: str, major: int, minor: int, known: int) -> None:
        if major != known:
            message = (
                f"{self.stream.name} is in version {major}.{minor} of {format_name},"
                f" and only version {known} is known"
            )
            raise InputError.of("capture-format", message)
