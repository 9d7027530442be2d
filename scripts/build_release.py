"""Build the archive for Praat users."""

import argparse
import sys
from pathlib import Path

from environment import ROOT, run, set_up

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "folder", nargs="?", type=Path, default=ROOT / "dist", help="where to write it (dist)"
    )
    folder = parser.parse_args().folder.absolute()
    set_up()
    sys.exit(run("-m", "pyf0.plugin.installer.release", str(folder)))
