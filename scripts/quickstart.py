"""Set pyf0 up, and compare all the models on the example recording."""

import sys

from environment import run, set_up

if __name__ == "__main__":
    set_up()
    sys.exit(run("-m", "pyf0", "compare", "examples/speech/cold_hearted.wav", "-o", "out", "--resynthesize"))
