"""Set pyf0 up, and run its tests. Further arguments go to pytest."""

import sys

from environment import run, set_up

if __name__ == "__main__":
    set_up("[test]")
    sys.exit(run("-m", "pytest", "-n", "auto", "-ra", *sys.argv[1:]))
