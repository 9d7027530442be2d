"""Renew the lists of what the plugin's set-up downloads. Needs micromamba and uv on the PATH, and Python 3.11.

Run it when pyproject.toml's dependencies change. Each line is a file's SHA-256, its size and its address.
The first file holds the program that unpacks Python.
"""

import json
import os
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path
from typing import Any

import tomllib

ROOT = Path(__file__).resolve().parents[1]
PYTHON = "3.12"
ONLY_ON_MACS = "; sys_platform == 'darwin'"
# conda's name for a platform, uv's, and the oldest macOS for which every library has a wheel.
PLATFORMS = (
    ("linux-64", "x86_64-manylinux_2_28", ""),
    ("win-64", "x86_64-pc-windows-msvc", ""),
    ("osx-64", "x86_64-apple-darwin", "12.0"),
    ("osx-arm64", "aarch64-apple-darwin", "12.3"),
)


def output(command: list[str], given: str = "", **variables: str) -> str:
    environment = os.environ | {name: text for name, text in variables.items() if text}
    return subprocess.run(
        command, input=given, env=environment, stdout=subprocess.PIPE, text=True, check=True
    ).stdout


def conda_lines(platform: str, macos: str) -> list[str]:
    """micromamba itself, and then Python with what it needs."""
    with tempfile.TemporaryDirectory() as root:
        where = ["--json", "-r", root, "--platform", platform, "--override-channels", "-c", "conda-forge"]
        found = json.loads(output(["micromamba", "search", *where, "micromamba"]))["result"]["pkgs"]
        create = ["micromamba", "create", *where, "-n", "pinned", "--dry-run", f"python={PYTHON}", "pip"]
        packages = json.loads(output(create, CONDA_OVERRIDE_OSX=macos))["actions"]["LINK"]
    # The system's tar cannot unpack the newer .conda format everywhere.
    micromamba = next(package for package in found if package["url"].endswith(".tar.bz2"))
    return [f"{each['sha256']} {each['size']} {each['url']}" for each in [micromamba, *packages]]


def size(file: dict[str, Any]) -> int:
    if "size" in file:
        return file["size"]
    with urllib.request.urlopen(file["url"]) as response:
        return int(response.headers["Content-Length"] or len(response.read()))


def best_file(package: dict[str, Any]) -> dict[str, Any]:
    """A wheel for the platform comes before one for any, which in soundfile's case lacks the C library."""
    if "wheels" not in package:
        return package["sdist"]
    return min(package["wheels"], key=lambda wheel: wheel["url"].endswith("-any.whl"))


def libraries(macos: str) -> str:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    dependencies = [each for each in project["dependencies"] if macos or ONLY_ON_MACS not in each]
    # The other markers are dropped: they exclude Pythons and systems that are not pinned here.
    return "\n".join(dependency.partition(";")[0] for dependency in dependencies)


def pypi_lines(wanted: str, platform: str, macos: str) -> list[str]:
    command = ["uv", "pip", "compile", "-", "--quiet", "--format", "pylock.toml", "--python-version", PYTHON]
    command += ["--python-platform", platform, "--only-binary", ":all:", "--no-binary", "textgrid"]
    lock = tomllib.loads(output(command, wanted, MACOSX_DEPLOYMENT_TARGET=macos))
    files = [best_file(package) for package in lock["packages"]]
    return [f"{file['hashes']['sha256']} {size(file)} {file['url']}" for file in files]


if __name__ == "__main__":
    for conda_name, uv_name, oldest_macos in PLATFORMS:
        unpacker, *python = conda_lines(conda_name, oldest_macos)
        if conda_name == "win-64":  # bootstrap.cmd says why micromamba will not do there
            (unpacker,) = pypi_lines("cmake", uv_name, oldest_macos)
        lines = [unpacker, *python, *pypi_lines(libraries(oldest_macos), uv_name, oldest_macos)]
        listing = ROOT / "praat_plugin/installer/downloads" / f"{conda_name}.txt"
        listing.write_bytes("".join(f"{line}\n" for line in lines).encode("ascii"))
        print(conda_name, sum(int(line.split()[1]) for line in lines) // 10**6, "MB", file=sys.stderr)
