"""Work that several threads may need, done only once."""

import threading
from collections.abc import Callable, Hashable
from typing import Any, TypeVar

Result = TypeVar("Result")


class Cache:
    def __init__(self) -> None:
        self._results: dict[Hashable, Any] = {}
        self._locks: dict[Hashable, threading.RLock] = {}

    def cached(self, key: Hashable, work: Callable[[], Result]) -> Result:
        """The result of `work`. Threads that want the same key wait for the first of them."""
        if key not in self._results:
            with self._locks.setdefault(key, threading.RLock()):
                if key not in self._results:
                    self._results[key] = work()
        result: Result = self._results[key]
        return result
