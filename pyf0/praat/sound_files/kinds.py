"""What kind of sound a file holds, told by its first bytes. Phones and chat programs often give a wrong ending."""

from __future__ import annotations

import re
from pathlib import Path
from typing import BinaryIO

from ...core.errors import Pyf0Error

_SIGNATURES = {
    "WAV": rb"(RIFF|RIFX|RF64|BW64)....WAVE",
    "W64": rb"riff\x2e\x91\xcf\x11",
    "AIFF": rb"FORM....AIF[FC]",
    "CAF": rb"caff\x00\x01",
    "FLAC": rb"fLaC",
    "Ogg": rb"OggS\x00",
    "AU": rb"\.snd\x00",
    "NIST": rb"NIST_1A",
    "Praat": rb'ooBinaryFile.Sound|File type = "ooTextFile[^"]*"\s+(Object class = )?"Sound[ "]',
    # Photographs share this container.
    "MP4": rb"....ftyp(?!hei|hev|mif1|msf1|avi[fs]|crx )|\x00...(moov|mdat|wide)",
    "WebM or Matroska": rb"\x1a\x45\xdf\xa3",
    "AVI": rb"RIFF....AVI ",
    "Windows Media": rb"\x30\x26\xb2\x75\x8e\x66\xcf\x11",
    "AMR": rb"#!AMR",
    "AAC": rb"\xff[\xf0\xf1\xf8\xf9]",
    "FLV": rb"FLV\x01",
    "MPEG": rb"\x00\x00\x01\xba|(....)?(\x47\x40.{186}(....)?\x47)",
    "WavPack": rb"wvpk",
    "Monkey's Audio": rb"MAC [\x00-\xff][\x0e\x0f]",
}
_HEAD_BYTES = 256
_HEADERLESS = (".raw", ".pcm", ".ul", ".al", ".ulaw", ".alaw", ".gsm", ".vox")
_PROPRIETARY = (".dss", ".ds2", ".msv", ".dvf", ".silk", ".aup", ".aup3")
_RARE = (".ac3", ".eac3", ".dts", ".tta", ".mxf", ".dv", ".ra", ".rm", ".qcp")
UNREADABLE_SOUND_SUFFIXES = (*_HEADERLESS, *_PROPRIETARY, *_RARE)


def skip_tag(file: BinaryIO) -> int:
    """Go to where the sound's own header starts, which is after any ID3 tag, and return that place."""
    file.seek(0)
    tag, start = file.read(10), 0
    if len(tag) == 10 and tag.startswith(b"ID3"):
        start = 10 + sum(byte << shift for byte, shift in zip(tag[6:], (21, 14, 7, 0), strict=True))
    return file.seek(start)


def kind_of_sound(path: Path) -> str | None:
    """Return a file's kind by its first bytes. MP3 and rare formats, which the readers recognise, give None."""
    with path.open("rb") as file:
        skip_tag(file)
        head = file.read(_HEAD_BYTES)
    return next((kind for kind, start in _SIGNATURES.items() if re.match(start, head, re.DOTALL)), None)


def check_ending(path: Path) -> None:
    """For a file of no known kind: say what to do with recordings that no reader can open."""
    if path.suffix.lower() in _HEADERLESS:
        raise Pyf0Error(
            "It has no header to give its sampling rate and encoding. Open it with Praat's Read from special "
            "sound file, or Audacity's Import Raw Data, and save it as WAV."
        )
    if path.suffix.lower() in _PROPRIETARY:
        raise Pyf0Error("Only the program that made this file reads it. Export it from there as WAV.")
    if path.suffix.lower() in _RARE:
        raise Pyf0Error("pyf0 does not read this format. Convert it to WAV with Audacity or FFmpeg.")
