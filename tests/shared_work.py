"""Parts for tests/core/test_sharing.py, in a module that a worker can import."""

import os
import time
import warnings

from pyf0 import Pyf0Error, Pyf0Warning


def where(number):
    print("a model may print")
    return number, os.getpid()


def misbehave(how, parent):
    if how == "crash" and os.getpid() != parent:
        os._exit(1)
    if how.startswith("fail"):
        raise Pyf0Error(how)
    if how == "warn":
        warnings.warn("careful", Pyf0Warning, stacklevel=1)
    return how


def look_up(settings, name):
    return settings[name]


def hang(folder):
    """Leaves its process id as a file's name."""
    (folder / str(os.getpid())).touch()
    time.sleep(60)


def until(condition):
    deadline = time.monotonic() + 50
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)
