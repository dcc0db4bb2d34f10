"""Reads many packets in one system call. Python has no `recvmmsg`, and its `recvmsg` is slow."""

import ctypes
import mmap
import os
from collections.abc import Iterator
from struct import Struct

MAX_PACKET_BYTES = 65_536 + 64
MAX_PACKETS = 64

_VECTOR = Struct("PN")  # struct iovec
_MESSAGE = Struct("PIPNPNi0PI0P")  # struct mmsghdr
_DETAILS = Struct("NiiI12xHH0N")  # struct cmsghdr, and struct tpacket_auxdata
_TRUNCATED, _HAS_VLAN = 0x20, 0x10
_TAG = Struct(">HH")

_receive_many = ctypes.CDLL(None, use_errno=True).recvmmsg


def _address(memory: mmap.mmap) -> int:
    return ctypes.addressof(ctypes.c_char.from_buffer(memory))


class Batch:
    """Room for what one call reads. All the ports of a switch can share it."""

    def __init__(self) -> None:
        self._packets, self._vectors, self._details, self._messages = (
            mmap.mmap(-1, MAX_PACKETS * size, mmap.MAP_PRIVATE)
            for size in (MAX_PACKET_BYTES, _VECTOR.size, _DETAILS.size, _MESSAGE.size)
        )
        for index in range(MAX_PACKETS):
            packet = _address(self._packets) + index * MAX_PACKET_BYTES
            vector = _address(self._vectors) + index * _VECTOR.size
            details = _address(self._details) + index * _DETAILS.size
            self._vectors.write(_VECTOR.pack(packet, MAX_PACKET_BYTES))
            self._messages.write(_MESSAGE.pack(0, 0, vector, 1, details, _DETAILS.size, 0, 0))
        self.address = _address(self._messages)  # Of the first `struct mmsghdr`.
        self._first_message = ctypes.c_void_p(self.address)

    def read(self, descriptor: int, most: int) -> int:
        """How many packets there were. Raises `OSError`."""
        count: int = _receive_many(descriptor, self._first_message, most, 0, None)
        if count < 0:
            raise OSError(ctypes.get_errno(), os.strerror(ctypes.get_errno()))
        return count

    def packets(
        self, positions: range, note_bytes: int
    ) -> Iterator[tuple[bytes, bytes | None, bytes]]:
        """Each one's note, its bytes unless they were cut, and the tag that the kernel took off."""
        first, end = positions.start, positions.stop
        messages = _MESSAGE.iter_unpack(self._messages[first * _MESSAGE.size : end * _MESSAGE.size])
        details = _DETAILS.iter_unpack(self._details[first * _DETAILS.size : end * _DETAILS.size])
        memory, start = self._packets, first * MAX_PACKET_BYTES
        for message, (_, _, _, status, control, kind) in zip(messages, details, strict=True):
            middle, flags, length = start + note_bytes, message[-2], message[-1]
            packet = None if flags & _TRUNCATED else memory[middle : start + length]
            tag = _TAG.pack(kind, control) if status & _HAS_VLAN else b""
            yield memory[start:middle], packet, tag
            start += MAX_PACKET_BYTES
