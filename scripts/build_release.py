"""Build the archive for Praat users: python3 scripts/build_release.py [FOLDER]    (dist, if none is given)"""

import sys
from pathlib import Path

from environment import ROOT, run, set_up

if __name__ == "__main__":
    folder = Path(sys.argv[1]).absolute() if sys.argv[1:] else ROOT / "dist"
    set_up()
    sys.exit(run("-m", "pyf0.installer.release", str(folder)))
