"""`DigestEntry`, and the gathering of digests into lists. It all runs between or within packets."""

import time
from collections.abc import Callable, Iterator
from typing import NamedTuple

from p4interp.control.journal import Journal
from p4interp.semantics.runtime.digest import DigestMessage
from p4interp.semantics.runtime.state import Runtime
from p4interp.servers.p4runtime import messages
from p4interp.servers.p4runtime.data import write_data
from p4interp.servers.p4runtime.entities.common import DELETE, ById, require_presence
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.status import invalid
from p4interp.servers.p4runtime.translation import Translator

MAX_LIST_SIZE = 1_000
MAX_UNACKNOWLEDGED = 65_536  # Digests of one kind. Beyond that, the oldest may be sent again.


class Config(NamedTuple):
    max_timeout_ns: int
    max_list_size: int
    ack_timeout_ns: int


class _Stream:
    """The digests of one kind. Each is held as a serialised `P4Data`."""

    def __init__(self, id_: int, name: str) -> None:
        self.id, self.name = id_, name
        self.waiting: list[bytes] = []
        self.due = 0  # When those that are waiting must go.
        self.last_list = 0
        self.sent: dict[int, tuple[int, list[bytes]]] = {}  # By list: its expiry and its digests.
        self.known: set[bytes] = set()  # Those that are waiting or sent.

    def forget(self, list_id: int) -> None:
        _, digests = self.sent.pop(list_id, (0, []))
        self.known.difference_update(digests)

    def expire(self, now: int) -> None:
        while self.sent:
            list_id, (expiry, _) = next(iter(self.sent.items()))
            if expiry > now and len(self.known) <= MAX_UNACKNOWLEDGED:
                break
            self.forget(list_id)


class Digests:
    def __init__(
        self,
        p4info: Message,
        runtime: Runtime,
        journal: Journal,
        translator: Translator,
        send: Callable[[Message], bool],
    ) -> None:
        preambles = [info.preamble for info in p4info.digests]
        self._by_name = {each.name: _Stream(each.id, each.name) for each in preambles}
        self._by_id = ById("digest", ((each.id, each) for each in self._by_name.values()))
        self._clock, self._journal, self._send = runtime.clock, journal, send
        self._translator = translator
        self.configs: dict[str, Config] = {}  # Of those that are enabled.
        self._listeners = runtime.digest_queue.listeners  # Another server may listen too.
        self._listeners.append(self._take)

    def hand_over(self, successor: "Digests") -> None:
        successor.configs.update(self.configs)
        self._listeners.remove(self._take)

    def write(self, change: int, message: Message) -> None:
        name = self._by_id[message.digest_id].name
        require_presence(change, name in self.configs, f"the configuration of `{name}`")
        if change == DELETE:
            self._journal.delete(self.configs, name)
            return
        config = Config(*(getattr(message.config, field) for field in Config._fields))
        if not message.HasField("config") or min(config) < 0:
            raise invalid("a digest needs a configuration, with no negative number in it")
        self._journal.assign(self.configs, name, config)

    def read(self, query: Message) -> Iterator[Message]:
        for id_, stream in self._by_id.select(query.digest_id):
            if config := self.configs.get(stream.name):
                yield messages.Entity(digest_entry={"digest_id": id_, "config": config._asdict()})

    def acknowledge(self, message: Message) -> None:
        self._by_id[message.digest_id].forget(message.list_id)

    def forget_sent(self) -> None:
        """For a new primary, which cannot acknowledge lists that it never got."""
        for stream in self._by_name.values():
            for list_id in list(stream.sent):
                stream.forget(list_id)

    @property
    def are_waiting(self) -> bool:
        return any(stream.waiting for stream in self._by_name.values())

    def send_due(self) -> None:
        for stream in self._by_name.values():
            if stream.waiting and stream.due <= self._clock.now:
                self._flush(stream)

    def _take(self, message: DigestMessage) -> None:
        digest, value, now = message
        config, stream = self.configs.get(digest.name), self._by_name.get(digest.name)
        if config is None or stream is None:
            return
        data = messages.P4Data()
        write_data(data, value, digest.type, self._translator)
        stream.expire(now)
        if (serialised := data.SerializeToString()) in stream.known:
            return
        if not stream.waiting:
            stream.due = now + config.max_timeout_ns
        stream.known.add(serialised)
        stream.waiting.append(serialised)
        is_full = len(stream.waiting) >= min(config.max_list_size or MAX_LIST_SIZE, MAX_LIST_SIZE)
        if is_full or stream.due <= now:
            self._flush(stream)

    def _flush(self, stream: _Stream) -> None:
        digests, stream.waiting = stream.waiting, []
        stream.last_list += 1
        response = messages.StreamResponse()
        listed = response.digest
        listed.digest_id, listed.list_id = stream.id, stream.last_list
        listed.timestamp = time.time_ns()
        for digest in digests:
            listed.data.add().ParseFromString(digest)
        config = self.configs.get(stream.name)
        if config and self._send(response) and config.ack_timeout_ns:
            stream.sent[stream.last_list] = self._clock.now + config.ack_timeout_ns, digests
        else:
            stream.known.difference_update(digests)
