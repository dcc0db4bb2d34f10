"""Ctrl-C and SIGTERM, which stop a command in the same way."""

import signal

EXIT_STATUS = 130


def interrupt_on_sigterm() -> None:
    """Makes SIGTERM raise `KeyboardInterrupt`. Only a process that is ours may do this."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)
