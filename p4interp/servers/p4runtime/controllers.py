"""The connected controllers: what waits to be sent to each, and which of them is primary."""

import threading
from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field

from p4interp.servers.p4runtime import messages
from p4interp.servers.p4runtime.messages import Message
from p4interp.servers.p4runtime.roles import Role, read_role
from p4interp.servers.p4runtime.status import Code, Refusal, invalid, number

MAX_QUEUED_MESSAGES = 2_048  # For one controller.
MAX_QUEUED_BYTES = 16 * 2**20
MAX_ROLES = 64
_KEPT_ADVISORIES = 64


class Controller:
    """One stream. Nothing that sends to it ever waits for it."""

    def __init__(self) -> None:
        self.role: str | None = None  # Until it has sent an arbitration update.
        self.election_id: int | None = None
        self.failure: Refusal | None = None
        self._changed = threading.Condition()
        self._advisories: deque[bytes] = deque(maxlen=_KEPT_ADVISORIES)  # They go first.
        self._queue: deque[bytes] = deque()
        self._queued_bytes = 0
        self._is_closed = False

    def offer(self, response: bytes) -> bool:
        """False if its queue is full."""
        with self._changed:
            if len(self._queue) >= MAX_QUEUED_MESSAGES or self._queued_bytes >= MAX_QUEUED_BYTES:
                return False
            self._queue.append(response)
            self._queued_bytes += len(response)
            self._changed.notify()
        return True

    def advise(self, response: bytes) -> None:
        with self._changed:
            self._advisories.append(response)
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._is_closed = True
            self._changed.notify()

    def responses(self) -> Iterator[bytes]:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._advisories or self._queue or self._is_closed)
                if self._advisories:
                    response = self._advisories.popleft()
                elif self._queue:
                    response = self._queue.popleft()
                    self._queued_bytes -= len(response)
                else:
                    return
            yield response


@dataclass(slots=True)
class _Election:
    """Among the controllers of one role."""

    role: Role
    highest: int | None = None  # Of all election ids ever seen.
    controllers: list[Controller] = field(default_factory=list)

    @property
    def primary(self) -> Controller | None:
        if self.highest is None:
            return None
        return next((each for each in self.controllers if each.election_id == self.highest), None)


def election_id(message: Message) -> int | None:
    if not message.HasField("election_id"):
        return None
    return int((message.election_id.high << 64) | message.election_id.low)


class Arbitration:
    """Its callers take turns, but `primaries` and `role` may be used at any time."""

    def __init__(self, device_id: int) -> None:
        self._device_id = device_id
        self._elections = {"": _Election(Role())}  # By the name of the role.
        self.primaries: dict[Controller, Role] = {}  # It is replaced, and never changed.

    def role(self, name: str) -> Role:
        return election.role if (election := self._elections.get(name)) else Role(name)

    def require_device(self, request: Message) -> None:
        if request.device_id != self._device_id:
            message = f"this is device {self._device_id}, not {request.device_id}"
            raise Refusal(Code.NOT_FOUND, message)

    def require_primary(self, request: Message) -> Role:
        self.require_device(request)
        if (election := self._elections.get(request.role)) is None:
            raise Refusal(Code.NOT_FOUND, f"no controller has taken the role `{request.role}`")
        if election.primary is None or election.highest != election_id(request):
            message = "the election id is not that of the primary controller"
            raise Refusal(Code.PERMISSION_DENIED, message)
        return election.role

    def update(self, controller: Controller, message: Message) -> None:
        name, claimed = message.role.name, election_id(message)
        if controller.role is None:
            self.require_device(message)
        elif (message.device_id, name) != (self._device_id, controller.role):
            raise Refusal(Code.FAILED_PRECONDITION, "a stream cannot change its device or role")
        role = read_role(message.role)
        for other in (each.role for each in self._elections.values() if each.role.name != name):
            if clash := role.clashes_with(other):
                raise invalid(
                    f"only one of `{name}` and `{other.name}` can have the id {min(clash)}"
                )
        if name not in self._elections and len(self._elections) >= MAX_ROLES:
            raise Refusal(Code.RESOURCE_EXHAUSTED, f"there can be at most {MAX_ROLES} roles")
        election = self._elections.setdefault(name, _Election(Role(name)))
        others = [each for each in election.controllers if each is not controller]
        if claimed is not None and any(each.election_id == claimed for each in others):
            raise invalid("another controller has this election id")

        was_primary = election.primary is controller
        controller.role, controller.election_id = name, claimed
        election.controllers = [*others, controller]
        if claimed is not None:
            election.highest = max(claimed, election.highest or 0)
        if election.primary is controller:
            election.role = role
        concerns_all = was_primary or election.primary is controller
        self._advise(election, election.controllers if concerns_all else [controller])

    def leave(self, controller: Controller) -> None:
        if controller.role is not None:
            election = self._elections[controller.role]
            was_primary = election.primary is controller
            election.controllers.remove(controller)
            self._advise(election, election.controllers if was_primary else [])

    def _advise(self, election: _Election, controllers: list[Controller]) -> None:
        elections = self._elections.values()
        self.primaries = {primary: each.role for each in elections if (primary := each.primary)}
        for controller in controllers:
            response = messages.StreamResponse()
            update = response.arbitration
            update.device_id = self._device_id
            if election.role.name:
                update.role.name = election.role.name
            if election.role.config is not None:
                update.role.config.CopyFrom(election.role.config)
            if election.highest is not None:
                update.election_id.high, update.election_id.low = divmod(election.highest, 2**64)
            if election.primary is controller:
                code, text = Code.OK, "you are the primary controller"
            elif election.primary:
                code, text = Code.ALREADY_EXISTS, "another controller is primary"
            else:
                code, text = Code.NOT_FOUND, "there is no primary controller"
            update.status.code, update.status.message = number(code), text
            controller.advise(response.SerializeToString())
