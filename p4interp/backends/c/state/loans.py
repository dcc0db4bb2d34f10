"""State that is too small to share: C has it while packets run, and Python at all other times."""

from p4interp.backends.c.ffi import TWISTER_STATE, Handle, Request
from p4interp.backends.c.words import WORD_BYTES, pack_words, unpack_number
from p4interp.semantics.runtime.hashes import pack
from p4interp.semantics.runtime.state import Runtime


class Loans:
    """The clock, the random source and the hash buffers."""

    def __init__(self, runtime: Runtime, handle: Handle, *, draws_random: bool) -> None:
        self._runtime, self._handle, self._shared = runtime, handle, handle.shared
        self._draws_random = draws_random
        self._time_lent = 0
        # The random source's state when both sides last had the same, as each of them holds it.
        self._agreed_words: tuple[int, ...] = ()
        self._agreed_bytes = b""

    def lend(self) -> None:
        runtime, shared = self._runtime, self._shared
        shared.now = runtime.clock.now
        self._time_lent = shared.now
        if self._draws_random and (words := runtime.random.getstate()[1]) != self._agreed_words:
            TWISTER_STATE.pack_into(shared.twister, 0, *words)
            self._agreed_words, self._agreed_bytes = words, bytes(shared.twister)
        for number, fields in enumerate(runtime.buffers):
            bits = pack_words(sum(width for _, width in fields))
            self._handle.request(Request.SET_HASH_BUFFER, number, bits + pack(fields))

    def take_back(self) -> None:
        runtime, shared = self._runtime, self._shared
        if shared.now != self._time_lent:  # A packet loop in C sets the clock.
            runtime.clock.now = self._time_lent = shared.now
        if self._draws_random and (state := bytes(shared.twister)) != self._agreed_bytes:
            self._agreed_words, self._agreed_bytes = TWISTER_STATE.unpack(state), state
            version, _, spare = runtime.random.getstate()
            runtime.random.setstate((version, self._agreed_words, spare))
        for number, fields in enumerate(runtime.buffers):
            held = self._handle.ask(Request.GET_HASH_BUFFER, number)
            bits, padded = unpack_number(held[:WORD_BYTES]), int.from_bytes(held[WORD_BYTES:])
            fields[:] = [(padded >> (-bits % 8), bits)]
