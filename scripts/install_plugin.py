"""Set pyf0 up, and install its Praat plugin."""

import sys

from environment import run, set_up

if __name__ == "__main__":
    set_up()
    sys.exit(run("-m", "pyf0", "plugin", "install"))
