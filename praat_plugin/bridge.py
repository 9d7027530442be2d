"""Started by the plugin's scripts. It must answer Praat even when pyf0 itself cannot be loaded."""

import gc
import os
import sys
from pathlib import Path

PROTOCOL = 2

if __name__ == "__main__":
    gc.set_threshold(200_000)  # collecting while modules load finds nothing, and slows every click
    try:
        from pyf0.bridge import serve

        serve(sys.argv[1], PROTOCOL)
        os._exit(0)  # the answer is written, and Praat need not wait while the modules are unloaded
    except Exception as error:
        message = (
            f"pyf0 does not start in {sys.executable} ({error}). "
            "Install pyf0 again, and then run in a terminal: pyf0 plugin install"
        )
        Path(sys.argv[1] + ".failed").write_text(message, encoding="utf-16")
