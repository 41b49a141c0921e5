"""Background work that never holds up Ctrl-C.

The standard executors wait for their threads at exit, and a query in Rust or on a slow
server cannot be interrupted. Daemon threads can simply be left behind.
"""

import queue
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from typing import TypeVar

Item = TypeVar("Item")
Result = TypeVar("Result")


def in_background(work: Callable[[], Result]) -> "Future[Result]":
    future: Future[Result] = Future()

    def run() -> None:
        try:
            future.set_result(work())
        except BaseException as error:
            future.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return future


def in_parallel(
    work: Callable[[Item], Result], items: Sequence[Item], workers: int
) -> Iterator[tuple[Item, Result]]:
    """Yield each item with its result as it is done. No new item starts once the caller stops."""
    waiting = list(reversed(items))
    done: queue.SimpleQueue[tuple[Item, Future[Result]]] = queue.SimpleQueue()

    def start_next() -> None:
        if waiting:
            item = waiting.pop()
            future = in_background(lambda: work(item))
            future.add_done_callback(lambda finished: done.put((item, finished)))

    for _ in range(workers):
        start_next()
    for _ in items:
        item, future = done.get()
        result = future.result()
        start_next()
        yield item, result
