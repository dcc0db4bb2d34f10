"""As much of the message as the tutorials use."""

from dataclasses import dataclass


@dataclass
class P4DeviceConfig:
    reassign: bool = False
    device_data: bytes = b""

    def SerializeToString(self) -> bytes:
        """Our server needs no wrapper around the program."""
        return self.device_data
