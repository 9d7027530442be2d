"""Started by the plugin's scripts. It must answer Praat even when pyf0 itself cannot be loaded."""

import gc
import os
import sys
from pathlib import Path


def restart_in_utf8() -> None:
    """Praat spells file names in UTF-8 in every locale, and Python must mean the same files by them."""
    if os.name == "posix" and sys.getfilesystemencoding() != "utf-8":
        environment = {**os.environ, "LC_ALL": "C.UTF-8", "PYTHONUTF8": "1"}
        os.execve(sys.executable, [sys.executable, *sys.argv], environment)


if __name__ == "__main__":
    restart_in_utf8()
    gc.set_threshold(200_000)  # collecting while modules load finds nothing, and slows every click
    try:
        from pyf0.core.version import VERSION
        from pyf0.plugin import serve

        plugin_version = Path(__file__).with_name("version.txt").read_text(encoding="ascii")
        if plugin_version != VERSION:
            raise ImportError(f"the plugin is version {plugin_version}, but the library is {VERSION}")
        serve(sys.argv[1])
        os._exit(0)  # the answer is written, and Praat need not wait while the modules are unloaded
    except Exception as error:
        message = (
            f"pyf0 does not start in {sys.executable} ({error}). "
            "Run install.praat from pyf0's archive or, with your own Python: pyf0 plugin install"
        )
        Path(sys.argv[1] + ".failed").write_text(message, encoding="utf-16")
