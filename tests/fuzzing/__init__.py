"""Spoilt files must be read or refused with a message: never a traceback, a hang or gigabytes of memory."""

import warnings
from random import Random

from pyf0 import Pyf0Error

from .mutations import spoilt, stretched


def case(subject, seed):
    """The same bytes for the same seed. Every fourth has a long run."""
    return (stretched if seed % 4 == 3 else spoilt)(subject.data, Random(f"{subject.file_name} {seed}"))


def is_read(subject, data, folder):
    """False if the file is refused with a message. Any other failure is raised."""
    path = folder / subject.file_name.rpartition("/")[2]
    path.write_bytes(data)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            subject.use(path)
        except Pyf0Error:
            return False
    return True
