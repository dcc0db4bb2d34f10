"""Ctrl-C and SIGTERM, which stop a command in the same way."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

EXIT_STATUS = 130


def interrupt_on_sigterm() -> None:
    """Makes SIGTERM raise `KeyboardInterrupt`. Only a process that is ours may do this."""
    signal.signal(signal.SIGTERM, signal.default_int_handler)


@contextmanager
def postponed() -> Iterator[None]:
    """Either signal takes effect only when the block has ended, unless a second one comes."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    heard: list[int] = []

    def hear(number: int, _frame: object) -> None:
        heard.append(number)
        if len(heard) > 1:
            raise KeyboardInterrupt

    numbers = signal.SIGINT, signal.SIGTERM
    raising = [each for each in numbers if signal.getsignal(each) is signal.default_int_handler]
    try:
        for number in raising:
            signal.signal(number, hear)
        yield
    finally:
        for number in raising:
            signal.signal(number, signal.default_int_handler)
    if heard:
        raise KeyboardInterrupt
