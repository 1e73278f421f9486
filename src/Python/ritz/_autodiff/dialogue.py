"""Turns a call that asks for products inside out, so that its caller's own loop can compute them."""
from __future__ import annotations

from queue import SimpleQueue
from typing import Callable, Optional

from .._call import Helper
from .._native import Array
from .framework import Products


class Dialogue:
    """The work runs on a helper thread, and waits there for each answer. It must not raise."""

    def __init__(self, work: Callable[[Products], list[Array]]) -> None:
        self._requests: SimpleQueue[Optional[tuple[str, tuple[Array, ...]]]] = SimpleQueue()
        self._answers: SimpleQueue[list[Array]] = SimpleQueue()
        self.outputs: list[Array] = []
        Helper.start(lambda: self.outputs.extend(work(self._ask)), lambda: self._requests.put(None))

    def answer(self, results: list[Array]) -> None:
        self._answers.put(results)

    def request(self) -> Optional[tuple[str, tuple[Array, ...]]]:
        """Waits for what the work needs next. It is None once `outputs` is complete."""
        return self._requests.get()

    def _ask(self, kind: str, *blocks: Array) -> list[Array]:
        self._requests.put((kind, blocks))
        return self._answers.get()
