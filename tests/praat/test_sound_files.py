import csv
import struct
import sys

import numpy as np
import parselmouth
import pytest
import soundfile
from support import buzz

import pyf0
from pyf0.praat.sound_files import source
from pyf0.praat.sounds import opens_in_praat, read_sound, sound_of_array

RATE = 16000
VOICE = buzz(np.linspace(110, 170, RATE), RATE).values[0]
VOICE = np.round(VOICE / abs(VOICE).max() * 16384) / 32768


def written(path, form=None, subtype=None, **changes):
    soundfile.write(path, VOICE, RATE, subtype, format=form, **changes)
    return bytearray(path.read_bytes())


def read(path):
    notes = []
    return read_sound(path, notes).values[0], " ".join(notes)


def delay(samples):
    return int(np.correlate(samples, VOICE, "full").argmax()) - (VOICE.size - 1)


def encode(path, codec="aac", form=None, video=False, start=0, **options):
    av = pytest.importorskip("av")
    with av.open(str(path), "w", format=form, options=options) as file:
        sound = file.add_stream(codec, rate=RATE, layout="mono") if codec else None
        if sound:
            sound.codec_context.bit_rate = 48000
        if video:
            film = file.add_stream("mpeg4", rate=10, width=16, height=16)
            for _ in range(15):
                file.mux(film.encode(av.VideoFrame.from_ndarray(np.zeros((16, 16, 3), np.uint8), "rgb24")))
            file.mux(film.encode(None))
        if sound:
            frame = av.AudioFrame.from_ndarray(VOICE[None].astype(np.float32), "flt", "mono")
            frame.rate, frame.pts = RATE, start
            file.mux([*sound.encode(frame), *sound.encode(None)])
    return path


@pytest.mark.parametrize(
    ("form", "subtype", "error"),
    [
        *(
            (form, "PCM_16", 0)
            for form in ("WAV", "WAVEX", "RF64", "W64", "CAF", "AIFF", "AU", "NIST", "FLAC")
        ),
        ("CAF", "ALAC_16", 0),
        *(("WAV", subtype, 0.02) for subtype in ("ULAW", "ALAW", "IMA_ADPCM", "MS_ADPCM", "GSM610")),
        ("OGG", "OPUS", 0.05),
    ],
)
def test_a_format_is_read_whatever_its_ending(tmp_path, form, subtype, error):
    written(tmp_path / "a.m4a", form, subtype)
    samples, notes = read(tmp_path / "a.m4a")
    assert np.std(samples[: VOICE.size] - VOICE) <= 2 * error and not notes


@pytest.mark.parametrize(
    ("form", "chunk", "skip", "size"),
    [
        *(("WAV", b"data", 4, struct.pack("<I", n)) for n in (0, 0x7FFFF000, 0x7FFFFFFF, 0xFFFFFFFF, 8000)),
        *(("AIFF", b"SSND", 4, struct.pack(">I", n)) for n in (0, 8, 0x7F000008)),
        *(("RF64", b"ds64", 16, struct.pack("<q", n)) for n in (0, -1)),
        *(("W64", b"data", 16, struct.pack("<q", n)) for n in (24, 2**63 - 1)),
        ("CAF", b"data", 4, struct.pack(">q", -1)),
        ("FLAC", b"fLaC", 22, bytes(20)),
        ("FLAC", b"fLaC", 22, b"\x3f\xff\xf8\x00" + bytes(16)),
        ("FLAC", b"fLaC", 22, struct.pack(">I", 4096)),
    ],
)
def test_an_unfinished_header_loses_no_sample(tmp_path, form, chunk, skip, size):
    data = written(tmp_path / "a", form)
    place = data.index(chunk) + skip
    data[place : place + len(size)] = size
    if form == "WAV":
        data[4:8] = size
    (tmp_path / "a").write_bytes(data)
    samples, notes = read(tmp_path / "a")
    assert np.array_equal(samples, VOICE) and "true length" in notes
    assert (tmp_path / "a").read_bytes() == data


@pytest.mark.parametrize(
    ("form", "tail"),
    [
        ("WAV", b"LIST" + struct.pack("<I", 5000) + b"x" * 5000),
        ("WAV", b"ID3" + b"x" * 5000),
        ("WAV", bytes(5000)),
        ("FLAC", b"TAG" + b"x" * 125),
    ],
    ids=["chunk", "tag", "padding", "FLAC's tag"],
)
def test_what_follows_the_samples_is_not_sound(tmp_path, form, tail):
    (tmp_path / "b").write_bytes(written(tmp_path / "a", form) + tail)
    samples, notes = read(tmp_path / "b")
    assert np.array_equal(samples, VOICE) and not notes


@pytest.mark.parametrize("form", ["WAV", "RF64", "W64", "CAF", "AIFF", "AU", "NIST", "FLAC"])
def test_half_a_file_is_refused(tmp_path, form):
    data = written(tmp_path / "a", form)
    (tmp_path / "a").write_bytes(data[: len(data) // 2])
    with pytest.raises(pyf0.Pyf0Error, match="cut short"):
        read(tmp_path / "a")


def test_an_ogg_that_breaks_off_or_was_joined_loses_nothing_in_silence(tmp_path):
    pytest.importorskip("av")
    soundfile.write(tmp_path / "long.ogg", np.tile(VOICE, 5), RATE)
    (tmp_path / "cut.ogg").write_bytes((tmp_path / "long.ogg").read_bytes()[:-100])
    assert "breaks off" in read(tmp_path / "cut.ogg")[1]
    (tmp_path / "two.ogg").write_bytes(written(tmp_path / "a.ogg") + written(tmp_path / "b.ogg"))
    assert read(tmp_path / "two.ogg")[0].size == pytest.approx(2 * RATE, rel=0.05)


def test_the_size_is_checked_before_any_sample_is_kept(tmp_path, monkeypatch):
    data = written(tmp_path / "a", "FLAC")
    monkeypatch.setattr("pyf0.praat.sounds.make_sound", None)
    for hours, cause in ((13, "by its header, .* 13.0 hours"), (11, "cut short")):
        data[22:26] = struct.pack(">I", hours * 3600 * RATE)
        (tmp_path / "a").write_bytes(data)
        with pytest.raises(pyf0.Pyf0Error, match=cause):
            read(tmp_path / "a")
    data[22:42] = bytes(20)
    (tmp_path / "a").write_bytes(data)
    monkeypatch.setattr(source, "MOST_SAMPLES", 10000)
    with pytest.raises(pyf0.Pyf0Error, match="at least 16,000 samples"):
        read(tmp_path / "a")


@pytest.mark.parametrize("saving", ["save_as_text_file", "save_as_short_text_file", "save_as_binary_file"])
def test_praat_s_own_sound_keeps_its_start_and_has_its_header_checked(tmp_path, saving):
    path = tmp_path / "a.Sound"
    getattr(parselmouth.Sound(VOICE, RATE / 2, 3.0), saving)(str(path))
    assert read_sound(path).xmin == 3
    lie = path.read_bytes().replace(b"16000", b"2000000000", 1)
    path.write_bytes(lie.replace(struct.pack(">i", 16000), struct.pack(">i", 2_000_000_000), 1))
    with pytest.raises(pyf0.Pyf0Error, match="2,000,000,000 samples"):
        read(path)


def test_running_out_of_memory_is_not_damage(tmp_path, monkeypatch):
    def fail(_):
        raise parselmouth.PraatError("Out of memory: there is not enough room for 8 more bytes.")

    parselmouth.Sound(VOICE, RATE).save_as_binary_file(str(tmp_path / "a"))
    monkeypatch.setattr(parselmouth, "read", fail)
    with pytest.raises(MemoryError):
        read(tmp_path / "a")


@pytest.mark.parametrize(
    ("name", "codec"), [("a.m4a", "aac"), ("a.m4a", "alac"), ("a.mp4", "aac"), ("a.mov", "aac")]
)
def test_phones_and_cameras_keep_the_original_s_times(tmp_path, name, codec):
    samples, notes = read(encode(tmp_path / name, codec, video=name != "a.m4a"))
    assert (delay(samples), samples.size, notes) == (0, VOICE.size, "")
    assert np.std(samples - VOICE) < 0.03


def test_the_delay_in_apple_s_tag_is_dropped(tmp_path):
    def box(name, contents):
        return struct.pack(">I", 8 + len(contents)) + name + contents

    data = encode(tmp_path / "a.m4a", use_editlist="0").read_bytes()
    counts = b" 00000000 00000400 00000180 0000000000003E80"  # delay, padding and length
    tag = box(b"mean", bytes(4) + b"com.apple.iTunes") + box(b"name", bytes(4) + b"iTunSMPB")
    tag += box(b"data", b"\0\0\0\1" + bytes(4) + counts)
    handler = box(b"hdlr", bytes(8) + b"mdirappl" + bytes(9))
    tags = box(b"udta", box(b"meta", bytes(4) + handler + box(b"ilst", box(b"----", tag))))
    index = data.rindex(b"moov")
    (tmp_path / "a.m4a").write_bytes(data[: index - 4] + box(b"moov", data[index + 4 :] + tags))
    samples, notes = read(tmp_path / "a.m4a")
    assert (delay(samples), notes) == (0, "")


def test_a_tag_in_an_old_code_page_does_no_harm(tmp_path):
    path = encode(tmp_path / "a.m4a")
    path.write_bytes(path.read_bytes().replace(b"Lavf", b"\xe9t\xe9 ").replace(b"SoundH", b"Son\xe9\xe9 "))
    assert read(path)[0].size == VOICE.size


def test_a_repeated_header_is_not_taken_for_sound(tmp_path):
    data = written(tmp_path / "a", "W64")
    (tmp_path / "a").write_bytes(data[: -2 * VOICE.size] + data)
    with pytest.raises(pyf0.Pyf0Error, match="header is repeated"):
        read(tmp_path / "a")


def test_a_lost_packet_shifts_nothing(tmp_path):
    av = pytest.importorskip("av")
    path = encode(tmp_path / "a.m4a")
    with av.open(str(path)) as file:
        packet = bytes(list(file.demux())[3])
    path.write_bytes(path.read_bytes().replace(packet, b"\x5f" * len(packet)))
    samples, notes = read(path)
    assert (delay(samples), samples.size) == (0, VOICE.size) and "first at 0.13 s" in notes


def test_a_delay_that_is_not_stated_gets_a_note(tmp_path):
    for path in (encode(tmp_path / "a.aac", form="adts"), encode(tmp_path / "a.m4a", use_editlist="0")):
        samples, notes = read(path)
        assert delay(samples) == 1024 and "encoder's delay" in notes


@pytest.mark.parametrize(("name", "codec"), [("a.mkv", "flac"), ("a.mp4", "aac")])
def test_a_sound_that_starts_after_the_picture_keeps_the_video_s_times(tmp_path, name, codec):
    samples, _ = read(encode(tmp_path / name, codec, video=True, start=RATE // 4))
    assert delay(samples) == RATE // 4 and samples.size >= 1.25 * RATE


def test_what_cannot_be_read_gets_its_true_cause(tmp_path, monkeypatch):
    with pytest.raises(pyf0.Pyf0Error, match="no sound track"):
        read(encode(tmp_path / "mute.mp4", None, video=True))
    whole = encode(tmp_path / "a.m4a", movflags="faststart")
    (tmp_path / "half.m4a").write_bytes(whole.read_bytes()[:3000])
    with pytest.raises(pyf0.Pyf0Error, match="cut short"):
        read(tmp_path / "half.m4a")
    monkeypatch.setitem(sys.modules, "av", None)
    with pytest.raises(pyf0.Pyf0Error, match="package av.*Convert it to WAV"):
        read(whole)


@pytest.mark.parametrize("form", ["WAV", "RF64", "W64", "CAF", "AIFF", "AU", "NIST", "FLAC", "OGG", "m4a"])
def test_a_scrambled_header_gives_a_sound_or_a_message(tmp_path, form):
    path, random = tmp_path / "a.m4a", np.random.default_rng(1)
    whole = encode(path, movflags="faststart").read_bytes() if form == "m4a" else written(path, form)
    refused = 0
    for _ in range(25):
        data = bytearray(whole)
        for place in random.integers(4, 900 if form == "m4a" else 80, 3):
            data[place] = random.choice([0, 255, random.integers(256)])
        path.write_bytes(data[: random.choice([len(data), len(data), 70])])
        try:
            assert read(path)[0].size
        except pyf0.Pyf0Error:
            refused += 1
    assert refused


def test_every_recording_in_a_folder_has_a_row(tmp_path, cli):
    (folder := tmp_path / "in").mkdir()
    for name, form in (("talk.wav", "WAV"), ("no ending", "WAV"), ("big.w64", "W64"), ("timit.wv1", "NIST")):
        written(folder / name, form)
    encode(folder / "memo.m4a")
    encode(folder / "talk.mp4", video=True)
    (folder / "bare.raw").write_bytes(bytes(4000))
    (folder / "film.ac3").write_bytes(b"\x0b\x77" + bytes(4000))
    (folder / "photo.heic").write_bytes(b"\0\0\0\x18ftypheic" + bytes(99))
    assert "counts twice" in cli("fit", "momel", folder, "-o", tmp_path / "out", "--jobs", "1", status=1)
    with (tmp_path / "out/momel.summary.tsv").open(encoding="utf-8-sig") as table:
        rows = {row["file"]: row for row in csv.DictReader(table, delimiter="\t")}
    assert "no header" in " ".join(rows.pop("bare").values())
    assert "Convert it to WAV" in rows.pop("film")["error"]
    assert set(rows) == {"talk", "talk_mp4", "no ending", "big", "timit", "memo"}
    assert {name for name, row in rows.items() if row["status"] != "ok"} == {"no ending"}
    assert rows["no ending"]["status"] == "copy"


def test_only_what_praat_reads_whole_is_left_to_praat(tmp_path):
    written(tmp_path / "a.wav")
    written(tmp_path / "b.wav", "RF64")
    assert opens_in_praat(tmp_path / "a.wav") and not opens_in_praat(tmp_path / "b.wav")


@pytest.mark.parametrize(
    "samples",
    [
        np.int16(VOICE * 2**15),
        np.int32(VOICE * 2**31),
        np.uint8(np.rint(VOICE * 128 + 128)),
        np.int16(VOICE * 2**15).tolist(),
        VOICE * 2**15,
        VOICE,
    ],
    ids=["int16", "int32", "uint8", "list", "converted", "float"],
)
def test_integer_samples_are_scaled(samples):
    assert sound_of_array(samples, RATE).values[0] == pytest.approx(VOICE, abs=1 / 255)
