"""A port on a Linux interface. Whatever it sets belongs to its socket, and ends with it."""

import errno
import fcntl
import os
import socket
import sys
from collections import Counter
from contextlib import suppress
from struct import Struct, pack

from p4interp.diagnostics import InputError
from p4interp.diagnostics.suggest import suggest
from p4interp.live import offloads
from p4interp.live.counts import PortCounts
from p4interp.live.headers import ETHERNET_BYTES

MAX_PACKET_BYTES = 65_536 + 64
RECEIVE_BUFFER_BYTES = 4 * 2**20
FRAMES_PER_TURN = 64
_SMALLEST_USUAL, _LARGEST_USUAL = 60, 1518

# From linux/if_packet.h and its neighbours. Python names few of them.
_ALL_PROTOCOLS = 3
_SOL_PACKET = 263
_ADD_MEMBERSHIP, _STATISTICS, _AUXDATA, _VNET_HDR, _IGNORE_OUTGOING = 1, 6, 8, 15, 23
_PROMISCUOUS = 1
_SO_RCVBUFFORCE = 33
_GET_FLAGS = 0x8913
_LOOPBACK, _RUNNING = 0x8, 0x40
_HAS_VLAN = 0x10
_TRUNCATED = 0x20
_DETAILS = Struct("=I12xHH")  # Status, and a VLAN tag's control word and type.
_DETAILS_SPACE = 64
_REQUEST = Struct("16sH22x")
_NOTE_BYTES = offloads.NOTE.size


class Port:
    def __init__(self, number: int, interface: str, drops: Counter[str]) -> None:
        self.number = number
        self.interface = interface
        self.counts = PortCounts(interface)
        self._drops = drops
        self._index = _find(interface)
        self.socket = _open_socket()
        if self._flags() & _LOOPBACK:
            message = f"`{interface}` is a loopback, where the switch would read its own output"
            raise InputError.of("bad-interface", message, hint="use one end of a veth pair")
        self._attach()
        self.is_up = bool(self._flags() & _RUNNING)

    def _attach(self) -> None:
        self.socket.bind((self.interface, _ALL_PROTOCOLS))
        membership = pack("iHH8x", self._index, _PROMISCUOUS, 0)
        self.socket.setsockopt(_SOL_PACKET, _ADD_MEMBERSHIP, membership)

    def _flags(self) -> int:
        request = _REQUEST.pack(os.fsencode(self.interface), 0)
        return int(_REQUEST.unpack(fcntl.ioctl(self.socket, _GET_FLAGS, request))[1])

    def check_link(self) -> bool:
        """Whether the link has changed. An interface that was deleted and made anew is taken up."""
        was_up = self.is_up
        try:
            if (index := socket.if_nametoindex(self.interface)) != self._index:
                self._index = index
                self._attach()
            self.is_up = bool(self._flags() & _RUNNING)
        except OSError:
            self.is_up = False
        self.counts.link_downs += was_up and not self.is_up
        return self.is_up != was_up

    def receive(self) -> list[bytes]:
        """Some of the waiting frames, as a wire would have carried them."""
        frames: list[bytes] = []
        receive = self.socket.recvmsg
        for _ in range(FRAMES_PER_TURN):
            try:
                data, ancillary, flags, _ = receive(MAX_PACKET_BYTES, _DETAILS_SPACE)
                if flags & _TRUNCATED:
                    self._drop(f"over {MAX_PACKET_BYTES // 1024} KiB on arrival")
                else:
                    frames += _restore(data, ancillary[0][2])
            except BlockingIOError:
                break
            except (OSError, offloads.UnknownOffload) as error:
                if not isinstance(error, OSError) or error.errno != errno.ENETDOWN:
                    self._drop("an offload that cannot be finished")
            if len(frames) >= FRAMES_PER_TURN:
                break
        self._count(frames)
        return frames

    def _count(self, frames: list[bytes]) -> None:
        counts = self.counts
        counts.packets_in += len(frames)
        for length in map(len, frames):
            if length < _SMALLEST_USUAL:
                counts.runts += 1
            elif length > _LARGEST_USUAL:
                counts.jumbos += 1

    def send(self, frame: bytes) -> bool:
        try:
            self.socket.send(offloads.NOTHING_TO_DO + frame)
        except OSError as error:
            self._drop(self._why_unsent(frame, error))
            return False
        self.counts.packets_out += 1
        return True

    def _why_unsent(self, frame: bytes, error: OSError) -> str:
        if len(frame) < ETHERNET_BYTES:
            return "too short for Ethernet"
        if error.errno == errno.EMSGSIZE:
            return "too large for the MTU"
        if error.errno in (errno.ENETDOWN, errno.ENXIO) or not self.is_up:
            return "the link is down"
        if error.errno in (errno.ENOBUFS, errno.EAGAIN):
            return "the interface is busy, or its peer refused the frame"
        return str(error.strerror)

    def _drop(self, reason: str, count: int = 1) -> None:
        self._drops[f"port {self.number}: {reason}"] += count

    def count_overflow(self) -> None:
        """Takes over the kernel's count of what found our buffer full."""
        statistics = self.socket.getsockopt(_SOL_PACKET, _STATISTICS, 8)
        self._drop("overload", int.from_bytes(statistics[4:], sys.byteorder))


def _restore(data: bytes, details: bytes) -> list[bytes]:
    note, packet = data[:_NOTE_BYTES], data[_NOTE_BYTES:]
    frames = [packet] if note == offloads.NOTHING_TO_DO else offloads.finish(note, packet)
    status, control, ether_type = _DETAILS.unpack(details)
    if status & _HAS_VLAN:  # The kernel has taken the outer tag off.
        tag = pack(">HH", ether_type, control)
        return [frame[:12] + tag + frame[12:] for frame in frames]
    return frames


def _find(interface: str) -> int:
    try:
        return socket.if_nametoindex(interface)
    except (OSError, ValueError):
        known = suggest(interface, [name for _, name in socket.if_nameindex()], "interfaces")
        hint = f"{known}\nto make a pair: ip link add NAME up type veth peer name OTHER"
        message = f"there is no interface `{interface}`"
        raise InputError.of("no-such-interface", message, hint=hint) from None


def _open_socket() -> socket.socket:
    try:
        # Protocol 0 receives nothing, from any interface, until the socket is bound.
        opened = socket.socket(socket.AF_PACKET, socket.SOCK_RAW | socket.SOCK_NONBLOCK, 0)
    except PermissionError:
        message = "reading an interface needs the capability CAP_NET_RAW"
        hint = 'run `sudo "$(which p4interp)" switch ...`, or let `p4interp net` make the links'
        raise InputError.of("no-privilege", message, hint=hint) from None
    for option in _AUXDATA, _VNET_HDR, _IGNORE_OUTGOING:
        opened.setsockopt(_SOL_PACKET, option, 1)
    # The kernel doubles the size. Only the machine's own root may exceed `net.core.rmem_max`.
    for option in socket.SO_RCVBUF, _SO_RCVBUFFORCE:
        with suppress(PermissionError):
            opened.setsockopt(socket.SOL_SOCKET, option, RECEIVE_BUFFER_BYTES // 2)
    return opened
