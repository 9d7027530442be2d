"""Fuzz pyf0's parsers under a cap on time and memory. Linux only: PYTHONPATH=tests python -m fuzzing"""

import argparse
import resource
import signal
import sys
import tempfile
import traceback
from pathlib import Path

from . import case, is_read
from .subjects import subjects


class TooSlow(BaseException):
    """Not an Exception, so that no reader takes it for a damaged file."""


def _stop(*_):
    raise TooSlow


def _place(error):
    frames = traceback.extract_tb(error.__traceback__)
    last = [frame for frame in frames if Path(frame.filename).parent.name != "fuzzing"] or frames
    own = [
        frame for frame in last if "site-packages" not in frame.filename and "pyf0" in frame.filename
    ] or last
    return f"{type(error).__name__} at {Path(own[-1].filename).name}:{own[-1].lineno}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("only", nargs="*", help="parts of the names of the files to spoil; all by default")
    parser.add_argument("--cases", type=int, default=400, help="for each file")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--seconds", type=float, default=1.0, help="of processor time for one case")
    parser.add_argument("--megabytes", type=int, default=1500, help="of address space")
    parser.add_argument("--keep", type=Path, default=Path("out/fuzzing"), help="where failing files go")
    options = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_AS, (options.megabytes * 10**6,) * 2)
    signal.signal(signal.SIGPROF, _stop)
    chosen = [s for name, s in subjects().items() if any(part in name for part in options.only or [""])]
    faults = set()
    with tempfile.TemporaryDirectory() as folder:
        for subject in chosen:
            assert is_read(subject, subject.data, Path(folder)), f"the good {subject.file_name} is refused"
            for seed in range(options.first_seed, options.first_seed + options.cases):
                data = case(subject, seed)
                try:
                    signal.setitimer(signal.ITIMER_PROF, options.seconds)
                    is_read(subject, data, Path(folder))
                except (Exception, TooSlow) as error:
                    signal.setitimer(signal.ITIMER_PROF, 0)
                    if (place := _place(error)) not in faults:
                        faults.add(place)
                        options.keep.mkdir(parents=True, exist_ok=True)
                        (options.keep / f"{seed}-{subject.file_name}".replace("/", "-")).write_bytes(data)
                        print(f"{seed}-{subject.file_name}: {place}: {error!s:.100}", flush=True)
                signal.setitimer(signal.ITIMER_PROF, 0)
    print(f"{len(chosen) * options.cases} cases from {len(chosen)} files, {len(faults)} faults")
    return bool(faults)


sys.exit(main())
