"""Stands in for Windows' curl, tar and certutil under Wine, and is as limited as the oldest of Windows 10.

tar has neither zstd nor bzip2. curl uses no network, and is told what to do by variables of the environment:

    CURL_FILES       the prepared folder that it "downloads" from
    CURL_INSPECTED   if set, it fails as it does behind a proxy that inspects TLS
    CURL_OLD         if set, it lacks the flag that gets past such a proxy
"""

import hashlib
import os
import shutil
import sys
import zipfile
from pathlib import Path

UNKNOWN_OPTION = 2
TLS_ERROR = 35


def curl(arguments: list[str]) -> None:
    has_flag = "--ssl-revoke-best-effort" in arguments
    if has_flag and os.environ.get("CURL_OLD"):
        sys.exit(UNKNOWN_OPTION)
    if "--version" in arguments:
        return
    if not has_flag and os.environ.get("CURL_INSPECTED"):
        sys.exit(TLS_ERROR)
    target, address = arguments[-2:]
    shutil.copyfile(Path(os.environ["CURL_FILES"], address.rpartition("/")[2]), target)


match Path(sys.argv[0]).stem.lower(), sys.argv[1:]:
    case "curl", arguments:
        curl(arguments)
    case "certutil", ["-hashfile", file, "SHA256"]:
        print(hashlib.sha256(Path(file).read_bytes()).hexdigest())
    case "tar", ["-xf", archive, *members]:
        with zipfile.ZipFile(archive) as packed:
            packed.extractall(members=members or None)
    case _:
        sys.exit(f"The stand-in does not know {sys.argv}.")
