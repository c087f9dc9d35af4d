"""The time limit. Every loop of the search calls `check`, which is also when progress is shown."""

from collections.abc import Callable
from time import perf_counter

REPORT_SECONDS = 0.1


class TimeUp(Exception):
    """The time limit has passed. The best schedule and the bounds so far remain valid."""


class Clock:
    def __init__(self, seconds: float, report: Callable[[], None] = lambda: None) -> None:
        self.reported = perf_counter()
        self.deadline, self.report = self.reported + seconds, report

    def within(self, seconds: float) -> "Clock":
        """A clock that runs out after `seconds`, or when this one does."""
        return Clock(min(seconds, self.deadline - perf_counter()), self.report)

    def check(self) -> None:
        now = perf_counter()
        if now >= self.deadline:
            raise TimeUp
        if now >= self.reported + REPORT_SECONDS:
            self.reported = now
            self.report()
