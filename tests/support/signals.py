"""Signals for the commands that tests start."""

import signal


def let_children_hear():
    """Tests may run in the background or under `nohup`, and a child inherits what is ignored.

    It inherits no handler. `preexec_fn` would not do: after gRPC has run, such a child may crash.
    """
    for number in signal.SIGINT, signal.SIGHUP:
        if signal.getsignal(number) == signal.SIG_IGN:
            signal.signal(number, lambda *_: None)
