"""Turning a wish to stop into one KeyboardInterrupt, after which the work can tidy up undisturbed."""

from __future__ import annotations

import _thread
import math
import os
import signal
import threading
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from time import monotonic

_TIDYING_SECONDS = 2.0  # a Ctrl-C within this time after another is the same wish


class Terminated(KeyboardInterrupt):
    """A stop that came from a program, such as a cluster's scheduler, and not from the keyboard."""


@dataclass
class _Stop:
    process: int = field(default_factory=os.getpid)
    raised: KeyboardInterrupt | None = None
    deaf_until: float = 0.0

    def on_signal(self, number: int, _: object) -> None:
        if os.getpid() != self.process:  # forked by a user's executor; it leaves Ctrl-C to its parent
            if number != signal.SIGINT:
                os._exit(1)
        elif monotonic() >= self.deaf_until:
            self.deaf_until = monotonic() + _TIDYING_SECONDS
            self.raised = KeyboardInterrupt() if number == signal.SIGINT else Terminated()
            raise self.raised


_stop: ContextVar[_Stop | None] = ContextVar("stop", default=None)


@contextmanager
def stoppable() -> Iterator[None]:
    """Inside, Ctrl-C, SIGTERM and `ask_to_stop` raise a KeyboardInterrupt."""
    stop = _Stop()
    numbers = [signal.SIGTERM]
    if signal.getsignal(signal.SIGINT) is not signal.SIG_IGN:  # as it is in a shell script's background job
        numbers.append(signal.SIGINT)
    with ExitStack() as undo:
        undo.callback(_stop.reset, _stop.set(stop))
        if threading.current_thread() is threading.main_thread():
            for number in numbers:
                undo.callback(signal.signal, number, signal.signal(number, stop.on_signal) or signal.SIG_DFL)
        try:
            yield
        except Exception:
            raise_any_stop()
            raise
        finally:
            stop.deaf_until = math.inf


def raise_any_stop() -> None:
    """Before reporting an error: a compiled library, above all while it loads, turns a stop into one."""
    stop = _stop.get()
    if stop and stop.raised:
        raise stop.raised from None


def finish_regardless() -> None:
    """What remains of the work is short and must not be left half done, so stops are ignored from here on."""
    if stop := _stop.get():
        stop.deaf_until = math.inf


def ask_to_stop() -> None:
    """For another thread. Only a real signal also ends a wait, and Windows has none."""
    if hasattr(signal, "pthread_kill"):
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
    else:
        _thread.interrupt_main(signal.SIGTERM)
