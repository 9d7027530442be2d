"""F0 as speech toolkits write it: ESPS and Snack, Kaldi, WORLD, HTS, EMU's SSFF, and REAPER."""

from __future__ import annotations

import math
import re
import struct
from dataclasses import replace

import numpy as np

from ...core.errors import Pyf0Error
from ...core.labels import parse_number
from ...core.lists import first_few
from ...core.units import HIGHEST_HZ, Array
from .columns import F0_WORDS
from .frames import CUT_SHORT, F0Table, frames_of_rows, records
from .source import F0File
from .units import words_of

# The output of ESPS's get_f0, which Snack and WaveSurfer share: F0, voicing, RMS and the correlation's peak.

_ESPS_HEADINGS = ("F0", "prob_voice", "rms", "ac_peak", "k1")
_ESPS_STEP = 0.01  # s
_BYTE_ORDERS = {b"\0\0\x6a\x1a": ">", b"\x1a\x6a\0\0": "<"}  # by the magic number at byte 16
_VALUE_OFFSET = 18  # bytes from an item's name to its value: the padded name, a count and a type


def is_esps(source: F0File) -> bool:
    """Whether this is an ESPS file of F0. ESPS keeps sounds under the same magic number."""
    return source.head[16:20] in _BYTE_ORDERS and (b"prob_voice" in source.head or source.suffix == ".f0")


def _esps_item(header: bytes, name: bytes, order: str) -> float:
    at = header.find(name + b"\0")
    value = header[at + _VALUE_OFFSET :][:8]
    return struct.unpack(f"{order}d", value)[0] if at >= 0 and len(value) == 8 else math.nan


def read_esps(source: F0File) -> F0Table | None:
    if not is_esps(source):
        return None
    order = _BYTE_ORDERS[source.head[16:20]]
    offset, record_size = struct.unpack_from(f"{order}II", source.head, 8)
    if record_size not in (32, 40):
        raise Pyf0Error("This ESPS file does not hold the fields of get_f0. Write it as text, with pplain.")
    header, columns = source.data[:offset], records(source.data[offset:], f"{order}f8", record_size // 8)
    if not ((columns[1] >= 0) & (columns[1] <= 1)).all():
        raise Pyf0Error(CUT_SHORT)
    rate, start = _esps_item(header, b"record_freq", order), _esps_item(header, b"start_time", order)
    has_rate = 1 <= rate <= 10_000
    frames = F0Table(
        _ESPS_HEADINGS[: len(columns)], list(columns), "an ESPS file of get_f0", f0=0, f0_unit="hz"
    )
    first_time = start if 1e-9 < start < 1e6 else 0.0
    return replace(
        frames, step=1 / rate if has_rate else _ESPS_STEP, step_is_assumed=not has_rate, first_time=first_time
    )


def read_snack(source: F0File) -> F0Table | None:
    table = source.table
    if any(table.headings) or len(table.columns) not in (2, 4, 5):
        return None
    f0, voicing = table.numbers_if_any(0), table.numbers_if_any(1)
    if f0 is None or voicing is None or (np.diff(f0) > 0).all() or not np.isin(voicing, (0, 1)).all():
        return None
    frames = replace(
        table, headings=_ESPS_HEADINGS[: len(table.columns)], program="the output of Snack or ESPS"
    )
    return replace(frames, f0=0, f0_unit="hz", step=_ESPS_STEP, step_is_assumed=True)


# The output of Kaldi's compute-kaldi-pitch-feats, as text or binary: NCCF and pitch for each utterance.

_KALDI_STEP = 0.01  # s
_KALDI_LAG = 0.0125  # s; half of its frame
_KALDI_TEXT = re.compile(r"(\S{1,200} +)?\[ *\n+ *-?\d")
_KALDI_BINARY = re.compile(rb"(?:([!-~\x80-\xff]{1,200}) )?\0B([FDC])M[23]? ")
_SIZES = struct.Struct("<xixi")  # rows and columns, each after its size in bytes


def is_kaldi(source: F0File) -> bool:
    return bool(_KALDI_BINARY.match(source.head) or _KALDI_TEXT.match(source.head_text))


def _binary_matrices(data: bytes) -> dict[str, Array]:
    matrices, at = {}, 0
    while at < len(data):
        start = _KALDI_BINARY.match(data, at)
        if not start or start.end() + _SIZES.size > len(data):
            raise Pyf0Error(CUT_SHORT)
        if start[2] == b"C":
            raise Pyf0Error(
                "This Kaldi archive is compressed. Write it as text: copy-feats ark:IN ark,t:OUT."
            )
        count, width = _SIZES.unpack_from(data, start.end())
        size, first = (4 if start[2] == b"F" else 8), start.end() + _SIZES.size
        at = first + size * count * width
        if not first < at <= len(data):
            raise Pyf0Error(CUT_SHORT)
        matrices[(start[1] or b"").decode(errors="replace")] = records(data[first:at], f"<f{size}", width)
    return matrices


def _text_matrices(text: str) -> dict[str, Array]:
    if not text.rstrip().endswith("]"):
        raise Pyf0Error(CUT_SHORT)
    rows_of: dict[str, list[tuple[int, list[str]]]] = {}
    rows: list[tuple[int, list[str]]] = []
    for number, line in enumerate(text.split("\n"), 1):
        if "[" in line:
            rows = rows_of.setdefault(line.partition("[")[0].strip(), [])
        elif cells := line.replace("]", "").split():
            rows.append((number, cells))
    tables = {
        key: frames_of_rows([""] * len(rows[0][1]) if rows else [], rows) for key, rows in rows_of.items()
    }
    return {key: np.array([t.numbers(i) for i in range(len(t.columns))]) for key, t in tables.items()}


def read_kaldi(source: F0File) -> F0Table | None:
    if not is_kaldi(source):
        return None
    matrices = (
        _binary_matrices(source.data) if _KALDI_BINARY.match(source.head) else _text_matrices(source.text)
    )
    key = next(iter(matrices)) if len(matrices) == 1 else source.path.stem
    if key not in matrices:
        raise Pyf0Error(
            f"This Kaldi archive holds {len(matrices)} utterances ({first_few(matrices, 3)}). Name the file "
            "after the one you want, or write an archive for each."
        )
    if len(matrices[key]) != 2:
        raise Pyf0Error(
            f"These Kaldi features have {len(matrices[key])} columns, not NCCF and pitch in Hz. Give the output of "
            "compute-kaldi-pitch-feats, before process-kaldi-pitch-feats."
        )
    program = f'Kaldi\'s pitch of "{key or source.path.stem}"'
    return F0Table(
        ("NCCF", "pitch"),
        list(matrices[key]),
        program,
        f0=1,
        f0_unit="hz",
        step=_KALDI_STEP,
        lag=_KALDI_LAG,
        step_is_assumed=True,
    )


# The F0 file of WORLD's tools, and the bare floats that Merlin, SPTK and others keep its F0 in.

_WORLD_MAGIC = b"F0  NOF "
_WORLD_STEP = 0.005  # s, the default of WORLD, HTS and Merlin
_WORLD_HEADER = struct.Struct("<8si4sd")  # the magic, the number of frames, "FP  ", and their period in ms


def bare_floats(data: bytes) -> Array:
    """Read floats of unstated size and byte order. Read in a wrong way, they are absurdly large or small."""
    for kind in ("<f4", "<f8", ">f4", ">f8"):
        if len(data) % np.dtype(kind).itemsize == 0:
            values = records(data, kind)[0]
            present = values[
                (values != 0) & (values != -1) & ~np.isnan(values) & ~np.isin(values, (-1e10, -np.inf))
            ]
            # The halves of doubles that were once single floats alternate with zeros.
            is_halves = (
                kind[-1] == "4" and present.size > 1 and not (values[::2].any() and values[1::2].any())
            )
            if ((present > 0.5) & (present < HIGHEST_HZ)).all() and not is_halves:
                return values
    raise Pyf0Error(
        "This is neither text nor F0 in a binary format that pyf0 knows. Save time and F0 as CSV."
    )


def read_world(source: F0File) -> F0Table | None:
    if not source.head.startswith(_WORLD_MAGIC):
        return None
    values = records(source.data[_WORLD_HEADER.size :], "<f8")[0]
    _, count, _, period = _WORLD_HEADER.unpack_from(source.data)
    if count != values.size or not 0 < period < 1000:
        raise Pyf0Error(CUT_SHORT)
    return F0Table(["F0"], [values], "WORLD's F0 file", f0=0, f0_unit="hz", step=period / 1000)


def read_bare_floats(source: F0File) -> F0Table | None:
    if source.suffix != ".f0" or source.is_text or source.head.decode("latin-1").strip().isprintable():
        return None
    frames = F0Table(["F0"], [bare_floats(source.data)], "bare floats, as WORLD and SPTK write them")
    return replace(frames, step=_WORLD_STEP, step_is_assumed=True)


def read_hts(source: F0File) -> F0Table | None:
    """Read The .lf0 files of HTS and Merlin: the natural logarithm of F0, and -1e10 for unvoiced."""
    if source.suffix != ".lf0":
        return None
    if source.is_text and len(source.table.columns) > 1:
        return replace(source.table, f0=len(source.table.columns) - 1, f0_unit="log")
    headings, columns = ["lf0"], [source.table.numbers(0) if source.is_text else bare_floats(source.data)]
    # Merlin interpolates F0 through unvoiced frames, and keeps the voicing apart.
    voicing = F0File(source.path.with_suffix(".vuv"))
    if voicing.path.is_file():
        headings.append("vuv")
        columns.append(voicing.table.numbers(0) if voicing.is_text else records(voicing.data, "<f4")[0])
        if columns[0].size != columns[1].size:
            raise Pyf0Error(
                f"{voicing.path.name} has another number of frames. Give files that belong together."
            )
    program = "the log F0 of HTS or Merlin"
    return F0Table(headings, columns, program, f0=0, f0_unit="log", step=_WORLD_STEP, step_is_assumed=True)


# EMU's Simple Signal File Format, as wrassp's ksvF0 and mhsF0 write it.

_SSFF_MAGIC = b"SSFF -- (c) SHLRC"
_SSFF_HEADER_END = re.compile(rb"\n-{17}\r?\n")
_SSFF_TYPES = {"DOUBLE": "f8", "FLOAT": "f4", "LONG": "i4", "SHORT": "i2", "BYTE": "u1", "CHAR": "i1"}


def read_ssff(source: F0File) -> F0Table | None:
    if not source.head.startswith(_SSFF_MAGIC):
        return None
    end = _SSFF_HEADER_END.search(source.head)
    if not end:
        raise Pyf0Error(CUT_SHORT)
    lines = [line.split() for line in source.head[: end.start()].decode("latin-1").split("\n")]
    fields = {cells[0]: cells[1] for cells in lines if len(cells) == 2}
    tracks = [cells[1:] for cells in lines if len(cells) == 4 and cells[0] == "Column"]
    rate, start = parse_number(fields.get("Record_Freq", "")), parse_number(fields.get("Start_Time", "0"))
    are_known = all(
        kind in _SSFF_TYPES and re.fullmatch(r"[1-9][0-9]{0,4}", count) for _, kind, count in tracks
    )
    if not tracks or not are_known or not rate or rate < 0 or start is None:
        raise Pyf0Error(f"Its SSFF header cannot be read. {CUT_SHORT}")
    names = [name for name, _, _ in tracks]
    if not any(words_of(name) & F0_WORDS for name in names) and all(count != "1" for _, _, count in tracks):
        raise Pyf0Error(
            f"This SSFF file holds {', '.join(names)}, not F0. Give the output of ksvF0 or mhsF0."
        )
    order = ">" if fields.get("Machine") == "SPARC" else "<"
    record = np.dtype([("", order + _SSFF_TYPES[kind], (int(count),)) for _, kind, count in tracks])
    data = source.data[end.end() :]
    if not data or len(data) % record.itemsize:
        raise Pyf0Error(CUT_SHORT)
    table = np.frombuffer(data, record)
    columns = [
        table[field][:, 0] for field in record.names or ()
    ]  # of several candidates, the first is the best
    f0 = next((index for index, name in enumerate(names) if words_of(name) & F0_WORDS), None)
    return F0Table(names, columns, "EMU's SSFF", f0=f0, f0_unit="hz", step=1 / rate, first_time=start)


# Edinburgh Speech Tools' tracks, which REAPER writes too: a time, a voicing flag and the channels.

_EST_MAGIC = b"EST_File Track"
_EST_HEADER_END = "EST_Header_End"
_MOST_CHANNELS = 1000


def _est_count(fields: dict[str, str], name: str) -> int:
    if not re.fullmatch(r"[0-9]{1,9}", fields.get(name, "")):
        raise Pyf0Error(f"Its header gives no {name}. {CUT_SHORT}")
    return int(fields[name])


def read_reaper(source: F0File) -> F0Table | None:
    if not source.head_text.startswith(_EST_MAGIC.decode()):
        return None
    header = source.head_text.partition(_EST_HEADER_END)[0]
    fields = {cells[0]: cells[1] for cells in map(str.split, header.split("\n")) if len(cells) > 1}
    count, n_channels = (
        _est_count(fields, "NumFrames"),
        min(_est_count(fields, "NumChannels"), _MOST_CHANNELS),
    )
    channels = [fields.get(f"Channel_{n}", "" if n else "F0") for n in range(n_channels)]
    if fields.get("DataType") == "ascii":
        above, _, body = source.text.partition(_EST_HEADER_END)
        lines = enumerate(body.split("\n"), above.count("\n") + 1)
        rows = [(number, line.split()) for number, line in lines if line.strip()]
        has_flags = bool(rows) and len(rows[0][1]) > 1 + n_channels
        table = frames_of_rows(["time", *["voiced"] * has_flags, *channels], rows)
    elif fields.get("DataType") == "binary" and fields.get("ByteOrder") in ("01", "10"):
        headings = ["time", *["voiced"] * (fields.get("BreaksPresent") == "true"), *channels]
        data = source.data.partition(f"{_EST_HEADER_END}\n".encode())[2]
        table = F0Table(
            headings, list(records(data, "<f4" if fields["ByteOrder"] == "01" else ">f4", len(headings)))
        )
    else:
        raise Pyf0Error("This is a binary track of REAPER. Run REAPER again with -a, which writes text.")
    if len(table.columns[0]) < count:
        raise Pyf0Error(f"It declares {count} frames but holds {len(table.columns[0])}. {CUT_SHORT}")
    program = "REAPER's track" if "VoicingEnabled" in fields else "an Edinburgh Speech Tools track"
    return replace(table, program=program, time=0, f0=table.find("F0"), f0_unit="hz")


def has_f0_header(source: F0File) -> bool:
    """Whether the file starts as one of these toolkits' tracks, whatever its name."""
    is_marked = source.head.startswith((_SSFF_MAGIC, _EST_MAGIC, _WORLD_MAGIC))
    return is_marked or is_esps(source) or is_kaldi(source)
