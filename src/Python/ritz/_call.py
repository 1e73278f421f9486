"""Runs one call of the library so that Ctrl-C interrupts it and a callback's exception comes back out.

ctypes swallows an exception that is raised as a callback is entered, and that is just where Python would deliver a
KeyboardInterrupt. So the library runs on a helper thread, where no signal is delivered. The caller waits in Python,
and computes the operator's products when the helper asks for them.
"""
from __future__ import annotations

import os
import threading
from queue import SimpleQueue
from typing import Any, Callable, Optional

import numpy as np

from . import _arrays
from ._native import Array, ArrayFunction, Handle, invoke

Action = Callable[[], None]

_GO_ON, _STOP = 0, 1


class Helper:
    """A thread that is kept for later calls, because a new one costs as much as a small problem."""

    idle: list[Helper] = []

    # Has an attribute on a helper's own thread.
    own = threading.local()

    def __init__(self) -> None:
        self.jobs: SimpleQueue[tuple[Action, Action]] = SimpleQueue()
        threading.Thread(target=self._serve, name="ritz", daemon=True).start()

    @classmethod
    def start(cls, work: Action, when_done: Action) -> None:
        try:
            helper = cls.idle.pop()
        except IndexError:
            helper = cls()
        helper.jobs.put((work, when_done))

    def _serve(self) -> None:
        self.own.is_helper = True
        while True:
            work, when_done = self.jobs.get()
            work()
            del work  # It holds the call's matrix.
            self.idle.append(self)
            when_done()
            del when_done


os.register_at_fork(after_in_child=Helper.idle.clear)


class Call:
    """Runs long calls one at a time, and makes the callbacks that they may use."""

    def __init__(self) -> None:
        self._requests: SimpleQueue[Optional[Action]] = SimpleQueue()
        self._replies: SimpleQueue[int] = SimpleQueue()
        self._failures: list[BaseException] = []
        self._status = 0
        self._is_in_place = hasattr(Helper.own, "is_helper")
        self.cancellation = Handle.create("cancellation", "cancellation_create")

    def on_caller(self, prototype: Any, body: Callable[..., None]) -> Any:
        """A C callback whose body runs on the caller's thread, with that thread's own settings."""
        def callback(_context: int, *arguments: Any) -> int:
            if self._failures:
                return _STOP
            if self._is_in_place:
                return self._guarded(lambda: body(*arguments))
            self._requests.put(lambda: body(*arguments))
            return self._replies.get()

        return prototype(callback)

    def array_function(self, function: Callable[[Array], Array]) -> Any:
        """A C callback that runs on whichever thread needs it."""
        def callback(_context: int, count: int, x: int, y: int) -> int:
            return self._guarded(lambda: np.copyto(_arrays.at(y, count), function(_arrays.at(x, count))))

        return ArrayFunction(callback)

    def run(self, name: str, *arguments: Any) -> int:
        """Does what `invoke` does. Of several exceptions it raises the first, which caused the others."""
        def work() -> None:
            self._status = invoke(name, *arguments)

        if self._is_in_place:
            self._guarded(work)
        else:
            self._run_on_helper(work)
        if self._failures:
            first, self._failures = self._failures[0], []
            raise first
        return self._status

    def _guarded(self, action: Action) -> int:
        try:
            if not self._failures:
                action()
        except BaseException as failure:
            self._failures.append(failure)
        return _STOP if self._failures else _GO_ON

    def _run_on_helper(self, action: Action) -> None:
        def work() -> None:
            self._guarded(action)
            finished.set()

        started, finished = False, threading.Event()
        try:
            Helper.start(work, lambda: self._requests.put(None))
            started = True
            while (request := self._requests.get()) is not None:
                request()
                self._replies.put(_GO_ON)
        except BaseException as failure:
            self._failures.append(failure)
            self._replies.put(_STOP)
            invoke("cancellation_cancel", self.cancellation)
            # A second Ctrl-C ends this wait. That is safe, since the helper holds all that the library is using.
            if started:
                finished.wait()
            raise
