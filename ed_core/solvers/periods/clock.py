"""The time limit. Every loop of the search calls `check`, which is also when progress is shown."""

import time
from collections.abc import Callable

REPORT_SECONDS = 0.1


class TimeUp(Exception):
    """The time limit has passed. The best schedule and the bounds so far remain valid."""


class Clock:
    def __init__(self, seconds: float, report: Callable[[], None] = lambda: None) -> None:
        self.reported = time.perf_counter()
        self.deadline, self.report = self.reported + seconds, report

    def within(self, seconds: float) -> "Clock":
        """A clock that runs out after `seconds`, or when this one does."""
        return Clock(min(seconds, self.deadline - time.perf_counter()), self.report)

    def check(self) -> None:
        now = time.perf_counter()
        if now >= self.deadline:
            raise TimeUp
        if now >= self.reported + REPORT_SECONDS:
            self.reported = now
            self.report()
