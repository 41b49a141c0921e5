"""Background work that never holds up Ctrl-C.

The standard executors wait for their threads at exit, and a query in Rust or on a slow
server cannot be interrupted. Daemon threads can simply be left behind.
"""

import queue
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import Future
from itertools import islice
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
    work: Callable[[Item], Result], items: Iterable[Item], workers: int
) -> Iterator[tuple[Item, Result]]:
    """Yield each item with its result as it is done.

    An item is taken only when a worker is free, and none is once the caller stops.
    """
    waiting = iter(items)
    done: queue.SimpleQueue[tuple[Item, Future[Result]]] = queue.SimpleQueue()

    def start(item: Item) -> None:
        future = in_background(lambda: work(item))
        future.add_done_callback(lambda finished: done.put((item, finished)))

    def start_up_to(most: int) -> int:
        taken = list(islice(waiting, most))
        for item in taken:
            start(item)
        return len(taken)

    running = start_up_to(workers)
    while running:
        item, future = done.get()
        result = future.result()
        running += start_up_to(1) - 1
        yield item, result
