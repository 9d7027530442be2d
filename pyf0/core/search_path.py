"""`python -m pyf0` puts the working folder first on the path, where a user's select.py would pass for Python's.

This takes it off again, using only modules that are loaded already.
"""

import os
import sys


def _is_run_as_module() -> bool:
    """Return whether Python was started with `-m pyf0`.

    While Python looks for the module of -m, that flag stands in for the program's name.
    """
    if sys.argv[:1] != ["-m"]:
        return False
    module = sys.orig_argv[-len(sys.argv)]
    return module == "pyf0" or module.endswith("mpyf0")


if _is_run_as_module() and sys.path[0] == os.getcwd():  # noqa: PTH109
    _folder = sys.path.pop(0)
    # Run from its source folder, pyf0 must still be found there by the workers.
    if __file__.startswith(os.path.join(_folder, "pyf0", "")):  # noqa: PTH118
        sys.path.insert(0, _folder)
