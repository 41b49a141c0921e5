"""The `keur` process: how it starts, stops and exits."""

import atexit
import gc
import os
import signal
import sys
import threading
from collections.abc import Callable
from contextlib import suppress

from keur.errors import NO_VERDICT, STOPPED, KeurError


def main() -> None:
    # An unforeseen error must not look like status 1, which is a verdict.
    status = NO_VERDICT

    @atexit.register
    def leave() -> None:
        # Skip freeing a large store, and waiting for a query that Ctrl-C left behind.
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(status)

    def stop(*_: object) -> None:
        nonlocal status
        status = STOPPED
        # Libraries turn an interrupt into errors of their own, which would only mislead.
        sys.excepthook = lambda *_: None
        sys.unraisablehook = _repeat_lost_interrupt
        raise KeyboardInterrupt

    # A run makes millions of small tuples and hardly a cycle.
    gc.set_threshold(100_000)
    # A thread that comes back from the store should not wait long for one that computes.
    sys.setswitchinterval(0.0005)
    # DuckDB crashes if its import is interrupted. With nothing to clean up yet, just die.
    _on_stop(signal.SIG_DFL)
    from keur.cli import app_for, terminal

    app = app_for("".join(sys.argv[1:2]))

    _on_stop(stop)
    try:
        app(prog_name="keur")
    except KeurError as error:
        if status != STOPPED:
            terminal.note(error.message)
    except SystemExit as ending:
        if status != STOPPED:
            status = ending.code if isinstance(ending.code, int) else 0
    sys.exit(status)


def _on_stop(handler: Callable[..., None] | signal.Handlers) -> None:
    for each in (signal.SIGINT, signal.SIGTERM):
        # A shell's background job is meant to ignore Ctrl-C.
        if signal.getsignal(each) != signal.SIG_IGN:
            signal.signal(each, handler)


def _repeat_lost_interrupt(lost: "sys.UnraisableHookArgs") -> None:
    """Python drops an interrupt that lands in a destructor."""
    if lost.exc_type is KeyboardInterrupt:
        # No thread can start once Python is shutting down, and none is needed.
        with suppress(RuntimeError):
            threading.Timer(0.05, os.kill, [os.getpid(), signal.SIGTERM]).start()


if __name__ == "__main__":
    main()
