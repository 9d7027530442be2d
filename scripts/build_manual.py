"""Build the manual as a site, in build/manual. Any warning, such as of a broken link, fails the build."""

import shutil
import sys

from environment import ROOT, run, set_up

SITE = ROOT / "build" / "manual"

if __name__ == "__main__":
    set_up("[docs]")
    shutil.rmtree(
        SITE, ignore_errors=True
    )  # Sphinx would keep pages that are gone, and not repeat its warnings
    options = ["--quiet", "--fail-on-warning", "--conf-dir", "docs/generator"]
    if run("-m", "sphinx", *options, "docs", str(SITE)):
        sys.exit("The manual has the faults above.")
    print(f"Open {SITE / 'index.html'}")
