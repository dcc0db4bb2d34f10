"""The switch's ports, as P4Runtime names them."""

from p4interp.servers.p4runtime.status import invalid
from p4interp.servers.protocols import RunningSwitch

SDN_PORT_CPU = 0xFFFF_FFFD


class Ports:
    """A port is its number. The CPU port is also `SDN_PORT_CPU`, and is always up."""

    def __init__(self, switch: RunningSwitch, cpu_port: int | None) -> None:
        self._switch, self.cpu_port = switch, cpu_port
        self.refresh()

    def refresh(self) -> None:
        statuses = self._switch.ports()
        self.by_interface = {port.interface: port.number for port in statuses}
        self._is_up = {port.number: port.is_up for port in statuses}
        if self.cpu_port is not None:
            self._is_up[self.cpu_port] = True

    def of_number(self, number: int) -> int:
        return self.cpu_port if number == SDN_PORT_CPU and self.cpu_port is not None else number

    def named(self, name: bytes) -> int | None:
        """For a program whose ports are strings: an interface's name, or a number in digits."""
        if name.isdigit() and len(name) <= len(str(SDN_PORT_CPU)):
            return self.of_number(int(name))
        return self.by_interface.get(name.decode(errors="replace"))

    def existing(self, name: bytes) -> int:
        for port in self.of_number(int.from_bytes(name)), self.named(name):
            if port is not None and port in self._is_up:
                return port
        raise invalid(f"the switch has no port {name[:32]!r}: it has {sorted(self._is_up)}")

    def is_up(self, port: int) -> bool:
        """One that has been removed is not."""
        return self._is_up.get(port, False)
