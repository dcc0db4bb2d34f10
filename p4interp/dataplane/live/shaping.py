"""An interface whose bandwidth `tc` limits, as Mininet does. Frames then wait in the kernel.

BMv2's sender blocks on such a link, so that its own queue fills and the program sees the depth.
Here the kernel's queue stands for that one.
"""

import fcntl
import socket
import struct
import termios
from collections import deque
from collections.abc import Callable
from contextlib import suppress

from p4interp.semantics.runtime.queues import Backlog

_SHAPERS = (b"htb", b"tbf", b"hfsc")
_SEND_BUFFER_BYTES = 16 * 2**20  # So that the depth of the queue is the limit, and not this.
_SO_SNDBUFFORCE = 32

# From linux/rtnetlink.h.
_GET_LINK, _REQUEST, _QDISC = 18, 1, 6
_LINK_MESSAGE = struct.Struct("IHH8x4xi8x")  # The length, kind and flags; the interface's index.
_ATTRIBUTE = struct.Struct("HH")  # The length and the kind.


def is_shaped(interface: str) -> bool:
    with suppress(OSError), socket.socket(socket.AF_NETLINK, socket.SOCK_RAW) as kernel:
        index = socket.if_nametoindex(interface)
        kernel.send(_LINK_MESSAGE.pack(_LINK_MESSAGE.size, _GET_LINK, _REQUEST, index))
        attributes = kernel.recv(2**16)[_LINK_MESSAGE.size :]
        while len(attributes) >= _ATTRIBUTE.size:
            length, kind = _ATTRIBUTE.unpack_from(attributes)
            if kind == _QDISC:
                return attributes[_ATTRIBUTE.size : length].rstrip(b"\0") in _SHAPERS
            attributes = attributes[(max(length, _ATTRIBUTE.size) + 3) // 4 * 4 :]
    return False


class KernelQueue:
    """The kernel tells only the memory that the frames take, so each one's share is noted."""

    def __init__(self, sender: socket.socket, send: Callable[[bytes], object]) -> None:
        self._socket, self._send = sender, send
        self._frames: deque[tuple[int, int]] = deque()  # Each one's memory, and when it was sent.
        self._memory = 0
        for option in socket.SO_SNDBUF, _SO_SNDBUFFORCE:
            with suppress(PermissionError):
                sender.setsockopt(socket.SOL_SOCKET, option, _SEND_BUFFER_BYTES)

    def accept(self, frame: bytes, now: int, depth: int) -> bool:
        """False if `depth` frames are waiting already."""
        if self.backlog(now).packets >= depth:
            return False
        self._send(frame)
        if (share := self._memory_in_kernel() - self._memory) > 0:
            self._frames.append((share, now))
            self._memory += share
        return True

    def backlog(self, now: int) -> Backlog:
        """A new frame is taken to wait as long as the oldest one has."""
        in_kernel = self._memory_in_kernel()
        while self._memory > in_kernel:
            self._memory -= self._frames.popleft()[0]
        return Backlog(len(self._frames), now - self._frames[0][1]) if self._frames else Backlog()

    def _memory_in_kernel(self) -> int:
        return int(struct.unpack("i", fcntl.ioctl(self._socket, termios.TIOCOUTQ, bytes(4)))[0])
