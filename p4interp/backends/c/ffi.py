"""One `struct engine` of the library, as Python holds it. library/requests.c is the other side."""

import ctypes
import threading
import weakref
from collections.abc import Callable, MutableSequence
from ctypes import c_char_p, c_int, c_int64, c_size_t, c_uint64, c_void_p
from enum import IntEnum, auto
from struct import Struct
from typing import cast

TWISTER_STATE = Struct("625I")  # Its words, and then the position of the next.

HostFunction = ctypes.CFUNCTYPE(None)


class Status(IntEnum):
    FINISHED = 0
    OUT_OF_MEMORY = auto()
    PACKET_FAILED = auto()
    ENDLESS_PACKET = auto()
    HOST_RAISED = auto()


class Request(IntEnum):
    PROCESS = 0
    UPDATE_TABLE = auto()
    CREATE_CELLS = auto()
    GET_CELL = auto()
    SET_CELL = auto()
    DELETE_CELL = auto()
    LIST_CELLS = auto()
    CLEAR_CELLS = auto()
    SET_TEMPLATE = auto()
    SET_CRC = auto()
    SET_COPIES = auto()
    GET_HASH_BUFFER = auto()
    SET_HASH_BUFFER = auto()
    SET_MESSAGE = auto()


class Buffer(ctypes.Structure):
    _fields_ = (("bytes", c_void_p), ("used", c_size_t), ("capacity", c_size_t))
    used: int

    def view(self) -> memoryview:
        """It holds until C next adds to the buffer."""
        return memoryview((ctypes.c_char * self.used).from_address(self.bytes))

    def take(self) -> bytes:
        """Empties it."""
        data = ctypes.string_at(self.bytes, self.used) if self.used else b""
        self.used = 0
        return data


class Shared(ctypes.Structure):
    _fields_ = (
        ("now", c_int64),
        ("has_queues", c_uint64),
        ("site", c_uint64),
        ("host_succeeded", c_uint64),
        ("host", HostFunction),
        ("message", Buffer),
        ("reports", Buffer),
        ("outputs", Buffer),
        ("dropped", Buffer),
        ("drops", ctypes.POINTER(c_uint64)),
        ("tables", c_void_p),
        ("twister", ctypes.c_ubyte * TWISTER_STATE.size),
    )


def c_function(
    library: ctypes.CDLL, name: str, result: type | None, *parameters: type
) -> Callable[..., int]:
    function = library[name]
    function.restype, function.argtypes = result, parameters
    return function


class Handle:
    """Whatever shows the engine's memory to Python keeps this, and so keeps that memory."""

    def __init__(self, library: ctypes.CDLL, program: ctypes.CDLL) -> None:
        self.library = library
        self.lock = threading.RLock()  # C runs without the interpreter's lock.
        description = ctypes.addressof(c_void_p.in_dll(program, "p4i_program"))
        self.address = c_function(library, "p4i_create", c_void_p, c_void_p)(description)
        if not self.address:
            raise MemoryError
        destroy = c_function(library, "p4i_destroy", None, c_void_p)
        weakref.finalize(self, destroy, self.address).atexit = False
        self.shared = Shared.from_address(self.address)
        self._request = c_function(
            library, "p4i_request", c_int, c_void_p, c_int, c_uint64, c_char_p, c_size_t
        )
        self._is_sound = True

    def call(self, function: Callable[..., int], *arguments: object) -> int:
        """Calls a function that takes the engine first, and returns a `Status`."""
        with self.lock:
            if self._is_sound:
                status = function(self.address, *arguments)
                if status != Status.OUT_OF_MEMORY:
                    return status
                self._is_sound = False  # A structure may be half changed.
            raise MemoryError

    def request(self, kind: Request, number: int, data: bytes = b"") -> int:
        return self.call(self._request, kind, number, data, len(data))

    def ask(self, kind: Request, number: int, data: bytes = b"") -> bytes:
        with self.lock:
            self.request(kind, number, data)
            answer: bytes = self.shared.message.take()
            return answer

    def statistics(self, table: int) -> MutableSequence[int]:
        find = c_function(self.library, "p4i_statistics", c_void_p, c_void_p, c_size_t)
        view = (c_uint64 * 3).from_address(find(self.address, table))
        vars(view)["handle"] = self
        return cast(MutableSequence[int], view)

    def sparse_count(self, cells: int) -> int:
        count = c_function(self.library, "p4i_sparse_count", c_size_t, c_void_p, c_size_t)
        return count(self.address, cells)
