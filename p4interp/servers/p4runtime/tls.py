"""The certificates of a server. This module needs no extra to be imported."""

from pathlib import Path
from typing import NamedTuple


class Tls(NamedTuple):
    """PEM files. With `client_authority`, controllers must show a certificate that it signed."""

    certificate: Path
    key: Path
    client_authority: Path | None = None
