"""The switch's time."""

SECOND = 10**9


class Clock:
    """It never moves by itself: whoever drives packets sets `now`, in nanoseconds."""

    __slots__ = ("now",)

    def __init__(self) -> None:
        self.now = 0
