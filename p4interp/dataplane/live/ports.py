"""A port on a Linux interface. Whatever it sets belongs to its socket, and ends with it."""

import errno
import fcntl
import os
import socket
import sys
from array import array
from collections import Counter
from contextlib import suppress
from struct import Struct, pack
from typing import NamedTuple

from p4interp.dataplane.live import offloads
from p4interp.dataplane.live.batches import MAX_PACKET_BYTES, MAX_PACKETS, Batch
from p4interp.dataplane.live.counts import PortCounts
from p4interp.dataplane.live.headers import ETHERNET_BYTES
from p4interp.support.diagnostics import InputError
from p4interp.support.diagnostics.suggest import suggest

RECEIVE_BUFFER_BYTES = 4 * 2**20
FRAMES_PER_TURN = 128
_SMALLEST_USUAL, _LARGEST_USUAL = 60, 1518
_LINK_DOWN = "the link is down"
_UNKNOWN_OFFLOAD = "an offload that cannot be finished"

# From linux/if_packet.h and its neighbours. Python names few of them.
_ALL_PROTOCOLS = 3
_SOL_PACKET = 263
_ADD_MEMBERSHIP, _STATISTICS, _AUXDATA, _VNET_HDR, _IGNORE_OUTGOING = 1, 6, 8, 15, 23
_PROMISCUOUS = 1
_SO_RCVBUFFORCE = 33
_GET_FLAGS, _GET_MTU = 0x8913, 0x8921
_ETHTOOL, _GET_LINK = 0x8946, 0xA
_LOOPBACK, _RUNNING = 0x8, 0x40
_REQUEST, _POINTING_REQUEST = Struct("16s24x"), Struct("16sP20x")
_FLAGS, _MTU = Struct("16xH22x"), Struct("16xi20x")


class Burst(NamedTuple):
    """Frames in the order in which they came."""

    frames: list[bytes]
    # If the switch is behind, and they are the segments of one packet: its note, and itself.
    whole: tuple[bytes, bytes] | None = None


class Port:
    def __init__(self, number: int, interface: str, drops: Counter[str]) -> None:
        self.number = number
        self.interface = interface
        self.counts = PortCounts(interface)
        self._drops = drops
        index = _find(interface)
        self.socket = _open_socket()
        if self._ask(_GET_FLAGS, _FLAGS) & _LOOPBACK:
            self.close()
            message = f"`{interface}` is a loopback, where the switch would read its own output"
            raise InputError.of("bad-interface", message, hint="use one end of a veth pair")
        self._attach(index)
        self.is_up = self._is_running()
        self.mtu = self._ask(_GET_MTU, _MTU)
        self._packets_per_turn = MAX_PACKETS

    def close(self) -> None:
        self.socket.close()

    def hear_others_sending(self) -> None:
        """A frame that another process sends out of the interface then counts as arriving."""
        self.socket.setsockopt(_SOL_PACKET, _IGNORE_OUTGOING, 0)

    def _attach(self, index: int) -> None:
        self.socket.bind((self.interface, _ALL_PROTOCOLS))
        membership = pack("iHH8x", index, _PROMISCUOUS, 0)
        self.socket.setsockopt(_SOL_PACKET, _ADD_MEMBERSHIP, membership)
        self._index = index

    def _is_running(self) -> bool:
        with suppress(OSError):
            return bool(self._ask(_GET_FLAGS, _FLAGS) & _RUNNING) and self._has_carrier()
        return False

    def _has_carrier(self) -> bool:
        """Linux updates the running flag late, so a new interface may have it and no carrier."""
        question = array("I", [_GET_LINK, 0])
        request = _POINTING_REQUEST.pack(os.fsencode(self.interface), question.buffer_info()[0])
        try:
            fcntl.ioctl(self.socket, _ETHTOOL, request)
        except OSError as error:
            return error.errno != errno.ENODEV  # Some drivers cannot tell.
        return bool(question[1])

    def _ask(self, question: int, answer: Struct) -> int:
        request = _REQUEST.pack(os.fsencode(self.interface))
        return int(answer.unpack(fcntl.ioctl(self.socket, question, request))[0])

    def check_link(self) -> bool:
        """Whether the link has changed. An interface that was deleted and made anew is taken up."""
        with suppress(OSError):
            if (index := socket.if_nametoindex(self.interface)) != self._index:
                self._attach(index)
            self.mtu = self._ask(_GET_MTU, _MTU)
        was_up, self.is_up = self.is_up, self._is_running()
        if was_up and not self.is_up:
            self.counts.link_downs += 1
        return self.is_up != was_up

    def fill(self, batch: Batch, most: int) -> int:
        """Reads some of the waiting packets as they are, and returns how many."""
        try:
            return batch.read(self.socket.fileno(), most)
        except OSError as error:
            if error.errno == errno.EINVAL:
                self._drop(_UNKNOWN_OFFLOAD)
            return 0

    def receive(self, batch: Batch) -> list[Burst]:
        """Some of the waiting frames, as a wire would have carried them."""
        if not (count := self.fill(batch, self._packets_per_turn)):
            return []
        bursts = self.unpack(batch, range(count), is_behind=count == self._packets_per_turn)
        total = sum(len(burst.frames) for burst in bursts)
        self._packets_per_turn = min(max(FRAMES_PER_TURN * count // (total or 1), 2), MAX_PACKETS)
        return bursts

    def unpack(self, batch: Batch, positions: range, *, is_behind: bool) -> list[Burst]:
        """The frames of these packets of the batch. They are counted here."""
        bursts: list[Burst] = []
        frames: list[bytes] = []
        for note, packet, tag in batch.packets(positions, offloads.NOTE.size):
            if packet is None:
                self._drop(f"over {MAX_PACKET_BYTES // 1024} KiB on arrival")
            elif note == offloads.NOTHING_TO_DO and not tag:
                frames.append(packet)
            elif len(segments := self._restore(note, packet, tag)) > 2 and is_behind and not tag:
                bursts += Burst(frames), Burst(segments, (note, packet))
                frames = []
            else:
                frames += segments
        bursts = [burst for burst in (*bursts, Burst(frames)) if burst.frames]
        for burst in bursts:
            self._count(burst)
        return bursts

    def _restore(self, note: bytes, packet: bytes, tag: bytes) -> list[bytes]:
        try:
            frames = offloads.finish(note, packet)
        except offloads.UnknownOffload:
            self._drop(_UNKNOWN_OFFLOAD)
            return []
        return [frame[:12] + tag + frame[12:] for frame in frames] if tag else frames

    def _count(self, burst: Burst) -> None:
        counts = self.counts
        counts.packets_in += len(burst.frames)
        for length in map(len, burst.frames):
            if length < _SMALLEST_USUAL:
                counts.runts += 1
            elif length > _LARGEST_USUAL:
                counts.jumbos += 1

    def send_whole(self, burst: Burst, outputs: list[bytes]) -> bool:
        """Sends what became of a burst as one packet again, if the kernel could not tell."""
        if not (burst.whole and self.is_up) or len(outputs[0]) > self.mtu + ETHERNET_BYTES:
            return False
        note, packet = burst.whole
        if not (joined := offloads.rejoin(note, packet, burst.frames, outputs)):
            return False
        try:
            self.socket.send(note + joined)
        except OSError:
            return False
        self.counts.packets_out += len(outputs)
        return True

    def send(self, frame: bytes) -> bool:
        try:
            self.socket.send(offloads.NOTHING_TO_DO + frame)
        except OSError as error:
            self._drop(self._why_unsent(frame, error))
            return False
        if not (self.is_up or self._is_running()):  # Without a carrier, Linux drops in silence.
            self._drop(_LINK_DOWN)
            return False
        self.counts.packets_out += 1
        return True

    def _why_unsent(self, frame: bytes, error: OSError) -> str:
        if len(frame) < ETHERNET_BYTES:
            return "too short for Ethernet"
        if error.errno == errno.EMSGSIZE:
            return "too large for the MTU"
        if error.errno in (errno.ENETDOWN, errno.ENXIO) or not self.is_up:
            return _LINK_DOWN
        if error.errno in (errno.ENOBUFS, errno.EAGAIN):
            return "the interface is busy, or its peer refused the frame"
        return str(error.strerror)

    def _drop(self, reason: str, count: int = 1) -> None:
        self._drops[f"port {self.number}: {reason}"] += count

    def count_overflow(self) -> None:
        """Takes over the kernel's count of what found our buffer full."""
        statistics = self.socket.getsockopt(_SOL_PACKET, _STATISTICS, 8)
        self._drop("overload", int.from_bytes(statistics[4:], sys.byteorder))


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
