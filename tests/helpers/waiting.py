"""Waiting for another thread or process, however loaded the machine is."""

import time

PATIENCE = 90  # Seconds. Only a failing test waits that long.


def eventually(condition, explain=lambda: ""):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, explain()
        time.sleep(0.02)
    return result
