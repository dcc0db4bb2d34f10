"""Signals for the commands that tests start."""

import signal


def let_children_hear():
    """Tests may run in the background or under `nohup`. Children inherit that, but no handler."""
    for number in signal.SIGINT, signal.SIGHUP:
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)
