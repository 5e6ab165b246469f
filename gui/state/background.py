"""Work on other threads, whose results come back on the thread that owns the state."""

import logging
import threading
from collections.abc import Callable, Iterable
from functools import partial
from typing import Any, Generic, TypeVar

from gisdistrict.errors import GisdistrictError

Post = Callable[[Callable[[], None]], None]
"""Has a function called on the owning thread. It may itself be called from any thread."""

T = TypeVar("T")


def explain(error: BaseException) -> str:
    """A message for the planner. What we did not foresee is logged with its traceback."""
    if isinstance(error, GisdistrictError):
        return str(error)
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror}."
    logging.getLogger("gisdistrict").error("Unexpected failure", exc_info=error)
    return f"Something failed inside gisdistrict ({type(error).__name__}: {error}). Your work is unchanged."


class Event(Generic[T]):
    """Calls its listeners in the order in which they came."""

    def __init__(self) -> None:
        self._listeners: list[Callable[[T], Any]] = []

    def connect(self, listener: Callable[[T], Any]) -> None:
        self._listeners.append(listener)

    def emit(self, value: T) -> None:
        for listener in list(self._listeners):
            listener(value)

    def clear(self) -> None:
        self._listeners.clear()


class Lane:
    """Runs one task at a time. A task yields its results in stages; a newer task silences and replaces an older."""

    def __init__(self, post: Post, turn: "threading.Lock | None" = None) -> None:
        """Lanes that share a `turn` wait for each other."""
        self._post = post
        self._turn = turn or threading.Lock()
        self._latest = 0
        self.busy = False

    def start(
        self,
        task: Callable[[], Iterable[T]],
        on_result: Callable[[T], None],
        on_end: Callable[[str | None], None],
    ) -> None:
        """`on_end` gets the message of a failure, or None."""
        self._latest += 1
        self.busy = True
        ticket = self._latest

        def deliver(result: T) -> None:
            if ticket == self._latest:
                on_result(result)

        def end(failure: str | None) -> None:
            if ticket == self._latest:
                self.busy = False
                on_end(failure)

        def run() -> None:
            with self._turn:
                if ticket != self._latest:
                    return
                try:
                    for result in task():
                        if ticket != self._latest:
                            return
                        self._post(partial(deliver, result))
                except Exception as error:
                    if ticket == self._latest:
                        self._post(partial(end, explain(error)))
                else:
                    self._post(partial(end, None))

        threading.Thread(target=run, daemon=True).start()

    def cancel(self) -> None:
        self._latest += 1
        self.busy = False

    def wait(self, seconds: float) -> None:
        """Give the running task this long to end."""
        if self._turn.acquire(timeout=seconds):
            self._turn.release()
