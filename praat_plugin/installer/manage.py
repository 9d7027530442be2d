"""The steps of the set-up that Python does. run.praat calls: manage.py STEP STATUS DATA VALUE

The answer goes into the file STATUS: "ok", a word that messages.proc explains, or sentences for the user.
pyf0 is imported late, since it may be not yet installed, or broken.
"""

import os
import platform
import re
import shutil
import subprocess
import sys
import sysconfig
import zipfile
from importlib import metadata
from pathlib import Path

HERE = Path(__file__).absolute().parent
PLUGIN = HERE.parent
FULL_DISK = 50_000_000  # bytes; with less free than this, a failure is put down to the disk
# Packages in the user's own Python folder would otherwise come before the pinned ones.
NO_USER_PACKAGES = (
    "import site, sys; own = site.getusersitepackages(); own in sys.path and sys.path.remove(own)\n"
)
TRIAL = """
import numpy, parselmouth, pyf0, matplotlib.font_manager, soundfile
time = numpy.arange(24000) / 16000
phase = 2 * numpy.pi * numpy.cumsum(150 + 30 * numpy.sin(5 * time)) / 16000
voice = sum(numpy.sin(k * phase) / k for k in range(1, 9)) / 4
pyf0.fit("momel", parselmouth.Sound(voice, 16000))
"""


class Refusal(Exception):
    """Its text is the answer."""


def plugin_version() -> str:
    return (PLUGIN / "version.txt").read_text(encoding="ascii")


def own_wheel() -> Path:
    return HERE / f"pyf0-{plugin_version()}-py3-none-any.whl"


def run_python(data: Path, failure: str, *arguments: str) -> None:
    """Untouched by the user's settings for pip and Python, and with its temporary files on our own disk."""
    environment = {key: text for key, text in os.environ.items() if not key.startswith(("PIP_", "PYTHON"))}
    environment |= {"PIP_CONFIG_FILE": os.devnull, "TMPDIR": str(data)}
    command = [sys.executable, "-I", "-X", "utf8", *arguments]
    with (data / "log.txt").open("ab") as log:
        status = subprocess.run(command, cwd=data, env=environment, stdout=log, stderr=log).returncode
    if status:
        is_full = shutil.disk_usage(data).free < FULL_DISK
        raise Refusal("disk" if is_full else f"{failure} The details are in {data / 'log.txt'}.")


def libraries(data: Path, kind_of_computer: str) -> str:
    """Install the files that the bootstrap has checked, and nothing else."""
    listed = (HERE / "downloads" / f"{kind_of_computer}.txt").read_text(encoding="ascii").splitlines()
    names = [line.rpartition("/")[2] for line in listed]
    # The first is the program that has unpacked Python.
    files = [f"downloads/{name}" for name in names[1:] if name.endswith((".whl", ".tar.gz"))]
    (Path(sysconfig.get_path("purelib")) / "pyf0-private.pth").write_text(NO_USER_PACKAGES, encoding="ascii")
    pip = ["-m", "pip", "install", "--no-index", "--no-deps", "--no-build-isolation", "--no-cache-dir"]
    failure = "The libraries could not be installed; the system may be too old (macOS 12, Linux of 2019)."
    run_python(data, failure, *pip, *files, str(own_wheel()))
    for name in {path.name for path in (data / "downloads").iterdir()} - set(names):
        (data / "downloads" / name).unlink()
    return "ok"


def folders_with(chosen: Path) -> list[Path]:
    from pyf0.plugin.installer.installation import preference_folders

    return list({folder.resolve(): folder for folder in [*preference_folders(), chosen]}.values())


def activate(data: Path, preferences: str) -> str:
    """Turn the plugin to this Python if it can fit a model. Only then do the earlier ones go."""
    run_python(data, "The new Python could not fit a model.", "-c", TRIAL)
    from pyf0.plugin.installer.installation import install, uses_this_python

    # The wheel stays with the plugin, which can then mend itself when the archive is gone.
    wheel = {Path("installer") / own_wheel().name: own_wheel().read_bytes()}
    home = Path(sys.prefix)
    folders = folders_with(Path(preferences))
    (home / "complete").touch()  # first, so that a Python is never tidied away from under a plugin
    try:
        install(folders, wheel)
    except Exception:
        if not any(uses_this_python(folder) for folder in folders):
            (home / "complete").unlink()
        raise
    for earlier in data.glob("python-*"):
        if not earlier.samefile(home):
            (earlier / "complete").unlink(missing_ok=True)
            shutil.rmtree(earlier, ignore_errors=True)
    return "ok"


def numbers(version: str) -> list[int]:
    return [int(number) for number in re.findall(r"\d+", version)[:3]]


def unpack(data: Path, chosen: str) -> str:
    """Put a newer archive's plugin in DATA/update. Safari unpacks archives, so install.praat will do too."""
    archive, target = Path(chosen), data / "update"
    not_ours = Refusal(f"{archive} is not an archive of pyf0, or is damaged. Choose pyf0-VERSION.zip.")
    shutil.rmtree(target, ignore_errors=True)
    if archive.name == "install.praat" and (archive.parent / "plugin_pyf0").is_dir():
        shutil.copytree(archive.parent / "plugin_pyf0", target / "plugin_pyf0")
    else:
        try:
            with zipfile.ZipFile(archive) as packed:
                ours = [member for member in packed.infolist() if "/plugin_pyf0/" in member.filename]
                for member in ours:
                    member.filename = member.filename.partition("/")[2]
                packed.extractall(target, ours)
        except (zipfile.BadZipFile, FileNotFoundError, IsADirectoryError):
            raise not_ours from None
    if not (target / "plugin_pyf0/version.txt").is_file():
        raise not_ours
    version = (target / "plugin_pyf0/version.txt").read_text(encoding="ascii")
    if numbers(version) < numbers(plugin_version()):
        raise Refusal(
            f"{archive} holds pyf0 {version}, which is older than your {plugin_version()}. "
            "To go back to it, unpack it and run its install.praat."
        )
    return "ok"


def uninstall(data: Path, unused: str) -> str:
    from pyf0.plugin.installer import installation

    return "\n".join(installation.uninstall(folders_with(PLUGIN.parent))[1])


def check(data: Path, unused: str) -> str:
    packages = sorted(f"{package.name} {package.version}" for package in metadata.distributions())
    lines = [
        f"System {platform.platform()}",
        f"Python {platform.python_version()} in {sys.executable}",
        f"Packages: {', '.join(packages)}",
    ]
    try:
        from pyf0.core.version import VERSION
        from pyf0.plugin.installer import installation

        lines.append(f"Library {VERSION}")
        lines += [line for line in installation.check([PLUGIN.parent])[1] if "on the PATH" not in line]
    except Exception as error:
        lines.append(f"pyf0 does not load ({error}). Run install.praat from pyf0's archive.")
    remedy = "Run install.praat from pyf0's archive or, with your own Python: pyf0"
    return "\n".join(lines).replace("Run: pyf0", remedy)


def answer(step: str, data: Path, value: str) -> str:
    steps = {function.__name__: function for function in (libraries, activate, unpack, uninstall, check)}
    if step in ("libraries", "activate") and Path(sys.prefix).parent.resolve() != data.resolve():
        return f"{sys.executable} is not pyf0's private Python, so the set-up leaves it alone."
    try:
        return steps[step](data, value)
    except Refusal as refusal:
        return str(refusal)
    except OSError as error:
        return f"{error.filename or data} could not be written ({error.strerror}). Make room, or allow it."
    except Exception as error:
        return f"{error}"


if __name__ == "__main__":
    if os.name == "posix" and sys.getfilesystemencoding() != "utf-8":  # Praat spells file names in UTF-8
        os.execv(sys.executable, [sys.executable, "-X", "utf8", *sys.argv])
    step, status, data, value = sys.argv[1:]
    Path(status).write_text(answer(step, Path(data), value), encoding="utf-16")
