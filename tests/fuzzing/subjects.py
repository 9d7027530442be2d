"""A good file for each parser that pyf0 has of its own, and what a user would do with it."""

import io
import json
import zipfile
from collections.abc import Callable
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

import numpy as np
from formats.f0.test_programs import FILES
from openpyxl import Workbook
from studies.test_table_tokens import TIMED

import pyf0
from pyf0.core.options import resolve
from pyf0.corpus.chosen_study import read_study
from pyf0.corpus.corrected_labels import read_checked_labels
from pyf0.corpus.corrected_tones import read_checked_tones
from pyf0.corpus.corrections import Correction, Identity
from pyf0.fitting.aligning import read_passages
from pyf0.fitting.inputs import INPUT_OPTIONS, read_annotation, read_signal
from pyf0.formats import momel_files, pac
from pyf0.formats.conditions import read_conditions
from pyf0.formats.texts import read_sentences
from pyf0.formats.token_table import read_token_table
from pyf0.learn.tones import read_inventory
from pyf0.segments.alignment.options import PRONUNCIATION_OPTIONS
from pyf0.segments.alignment.pronunciations import Lexicon
from pyf0.tree.analysis import parse_control, parse_tokens
from pyf0.tree.definition import parse_definition
from pyf0.tree.model import load_model

ROOT = Path(__file__).parents[2]
STORED, TREES = ROOT / "tests/stored", ROOT / "examples/tree"
FRAMES = [(number / 100, 0 if number < 2 else 120 + number) for number in range(12)]
PHONES = list(enumerate(["sil", "dh", "ae", "n", "ih", "sil"]))


class Subject(NamedTuple):
    file_name: str
    data: bytes
    use: Callable[[Path], object]


def _use_fit(path):
    fit = pyf0.load_fit(path)
    pyf0.synthesize(fit, np.linspace(fit.start, fit.end, 20))
    str(fit)
    for ending in ("json", "TextGrid"):
        pyf0.save_fit(fit, path.with_name(f"saved.{ending}"))


def _use_trained(path):
    trained = pyf0.load_trained(path)
    pyf0.predict(trained, STORED / "labels.TextGrid")


def _use_verdict(path):
    stored = Correction(path, "", "recording", Identity("", None, "y"))
    return stored.verdict(), stored.melody().only_voiced()


def _use_correction(path):
    stored = Correction(path, "", "", Identity("", None, "y"))
    return (
        stored.track().contour.only_voiced() if path.name.endswith("track.json") else str(stored.check().fit)
    )


def _use_labels(path):
    """Tones, phones and attributes are parsed only when something needs them."""
    pyf0.predict("apl", path)
    pyf0.run_tree(path, python=TREES / "hat_model.py", tiers=["words"])


def _read_f0(path, **options):
    return read_signal(path, resolve(INPUT_OPTIONS, options), [])


def _read_tokens(path):
    return read_token_table(path, resolve(INPUT_OPTIONS, {}), [])


def _read_labels(path):
    return read_annotation(path, [], stem="a")


def _pronounce(option, path):
    return Lexicon.of(resolve(PRONUNCIATION_OPTIONS, {option: str(path)})).words("The go")


def _read_conditions(path):
    return read_conditions(path, ["007", "008"])


def _text(path):
    return path.read_text(encoding="utf-8", errors="replace")


def _read_control(path):
    model = load_model()
    return parse_control(_text(path), path.name, model, parse_definition("", "", model))


def _workbook(sheet_xml=None):
    """A workbook, with another first sheet if one is given: a spoilt archive would not get past its checksum."""
    book, saved, changed = Workbook(), io.BytesIO(), io.BytesIO()
    for row in (["file", "speaker"], [7, "a"], ["008"]):
        book.active.append(row)
    book.active.merge_cells("B2:B3")
    book.save(saved)
    with zipfile.ZipFile(saved) as source, zipfile.ZipFile(changed, "w") as target:
        for name in source.namelist():
            is_replaced = sheet_xml is not None and name.endswith("sheet1.xml")
            target.writestr(zipfile.ZipInfo(name), sheet_xml if is_replaced else source.read(name))
    return changed.getvalue()


def _read_sheet(path):
    path.with_suffix(".xlsx").write_bytes(_workbook(path.read_bytes()))
    return _read_conditions(path.with_suffix(".xlsx"))


def _frames(head, line):
    return head + "".join(line.format(t=t, hz=hz, voiced=int(hz > 0)) + "\n" for t, hz in FRAMES)


def _phones(head, line, unit, tail=""):
    return head + "".join(line.format(n * unit, (n + 1) * unit, phone) + "\n" for n, phone in PHONES) + tail


def _f0_files():
    praat = 'File type = "ooTextFile"\nObject class = "PitchTier"\n\n0\n1\n12\n'
    yield "a.PitchTier", _frames(praat, "{t}\n1{hz}"), _read_f0
    yield "plain.csv", _frames("time;f0\ns;Hz\n", "{t};{hz}"), _read_f0
    yield "bare.txt", _frames("", "{t} {hz}"), _read_f0
    yield "a.hz", _frames("", "{hz}"), _read_f0
    yield "a.f0_ascii", _frames("", "{hz} {voiced} 1 1"), _read_f0
    for number, (name, _, content, options) in enumerate(FILES):
        yield f"program{number}/{name}", content, partial(_read_f0, **options)


def _elan():
    slots = "".join(f'<TIME_SLOT TIME_SLOT_ID="t{n}" TIME_VALUE="{100 * n}"/>\n' for n in range(7))
    mark = (
        '<ANNOTATION><ALIGNABLE_ANNOTATION ANNOTATION_ID="a{0}" TIME_SLOT_REF1="t{0}" TIME_SLOT_REF2="t{1}">'
        "<ANNOTATION_VALUE>{2}</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION>"
    )
    head = '<ANNOTATION_DOCUMENT><HEADER><MEDIA_DESCRIPTOR MEDIA_URL="a.wav" TIME_ORIGIN="5"/></HEADER>\n'
    head += f'<TIME_ORDER>{slots}</TIME_ORDER><TIER TIER_ID="phones">\n'
    gloss = (
        '<TIER TIER_ID="b"><ANNOTATION><REF_ANNOTATION ANNOTATION_ID="b" ANNOTATION_REF="a1"/></ANNOTATION>'
    )
    return _phones(head, mark, 1, f"</TIER>{gloss}</TIER></ANNOTATION_DOCUMENT>")


def _emu():
    phones = [
        {
            "id": n,
            "sampleStart": 1600 * n,
            "sampleDur": 1599,
            "labels": [{"name": "Phonetic", "value": phone}],
        }
        for n, phone in PHONES
    ]
    levels = [
        {"name": "Word", "type": "ITEM", "items": [{"id": 9, "labels": [{"name": "Word", "value": "than"}]}]},
        {"name": "Phonetic", "type": "SEGMENT", "items": phones},
    ]
    links = [{"fromID": 9, "toID": n} for n in (1, 2, 3)]
    return json.dumps({"annotates": "a.wav", "sampleRate": 16000, "levels": levels, "links": links}, indent=1)


def _label_files():
    yield "a.eaf", _elan()
    yield "a_annot.json", _emu()
    entries = [[n / 8, (n + 1) / 8, phone] for n, phone in PHONES]
    yield "mfa.json", json.dumps({"tiers": {"phones": {"type": "interval", "entries": entries}}}, indent=1)
    yield "mfa.csv", _phones("Begin,End,Label,Type,Speaker\n", "{},{},{},phones,a", 0.125)
    words = [{"word": word, "start": start, "end": end} for start, end, word in entries]
    segment = {"start": 0, "end": 1, "text": "a", "words": words}
    yield "whisper.json", json.dumps({"text": "a", "segments": [segment]}, indent=1)
    yield "a.ctm", _phones("", "a 1 {0} 0.125 {2}_S 0.9", 0.125)
    yield "audacity.txt", _phones("", "{}\t{}\t{}", 0.125, "\\\t100\t200\n")
    yield "timit.phn", _phones("", "{} {} {}", 1600)
    yield "states.lab", _phones("", "{} {} x-{}+y[2] -1.5 \\303\\246", 10**6, "///\n0 6000000 a\n")
    grid = '"Praat chronological TextGrid text file"\n0 6\n1\n"IntervalTier" "phones" 0 6\n'
    yield "chronological.TextGrid", _phones(grid, '1 {} {} "{}"', 1)
    yield "long.TextGrid", (STORED / "labels.TextGrid").read_bytes()
    yield "htk.lab", _phones("", "{} {} {}", 10**6)
    yield "hts.lab", _phones("", "{} {} x^a-{}+b=c@1_2/A:0_0", 10**6)
    yield "festival.lab", _phones("separator ;\n#\n", "{1} 26 {2}", 0.125)
    yield "a.mlf", _phones('#!MLF!#\n"*/a.lab"\n', "{} {} {}", 10**6, ".\n")


def _other_files():
    for path in sorted(STORED.glob("*-[0-9]/*")):
        kind = path.parent.name.split("-")[0]
        use = {
            "trained": _use_trained,
            "corrections": _use_correction,
            "verdict": _use_verdict,
            "labels": read_checked_labels,
            "study": read_study,
            "tones": read_checked_tones,
        }.get(kind, _use_fit)
        yield f"{path.parent.name}-{path.name}", path.read_bytes(), use
    fits = {
        model: pyf0.load_fit(STORED / f"fit-1/{model}.json") for model in ("fujisaki", "momel", "intsint")
    }
    yield "a.PAC", pac.format_pac(fits["fujisaki"]), _use_fit
    yield "a.momel", momel_files.format_momel(fits["momel"].parameters), _use_fit
    yield "a.intsint", momel_files.format_intsint(fits["intsint"].parameters), _use_fit
    grid = '"ooTextFile" "TextGrid" 0 6 <exists> 3\n"IntervalTier" "words" 0 6 1\n1 5 "any | morae=2"\n'
    tones = '"TextTier" "tones" 0 6 2\n2.5 "L+H*"\n4.9 "L-L\\% "\n'
    yield (
        "tobi.TextGrid",
        _phones(grid + '"IntervalTier" "phones" 0 6 6\n', '{} {} "{}"', 1, tones),
        _use_labels,
    )
    tree = TREES / "two_phrases.tree"
    yield "a.tree", tree.read_bytes(), pyf0.run_tree
    definition = _text(TREES / "japanese.def") + "tie Range = Base / 2 ^ 1\n"
    yield "a.def", definition, lambda path: pyf0.run_tree(tree, definition=path)
    yield "a.abs", (TREES / "estimate.abs").read_bytes(), _read_control
    yield "a.cor", (TREES / "two_phrases.cor").read_bytes(), lambda path: parse_tokens(_text(path), "a", 13)
    yield "inventory.txt", "accent high H* !H*\nendtone low L-L%\n", lambda path: read_inventory(str(path))
    yield "conditions.csv", 'A study\nfile,speaker,focus\n007.wav,"a",x\n8,b,y\n', _read_conditions
    for layout in ("contour clustering", "melted", "wide"):
        yield f"tokens-{layout.split()[0]}.csv", TIMED[layout], _read_tokens
    yield "said.srt", "1\n00:00:01,500 --> 00:00:03,000\nGo home\n", lambda path: read_passages(path, {}, [])
    yield "sentences.csv", "item,text\n1,Go home\n2,Stay\n", lambda path: read_sentences(path, None, [])
    cues = "WEBVTT\n\nNOTE a\n\n00:01.500 --> 00:03.000\n<v A>Go &amp; stay\n"
    for name, said in (("said.vtt", cues), ("said.txt", "Go home [noise], it's 3.5 km.\n")):
        yield name, said, lambda path: read_passages(path, {}, [])
    yield "sentences.txt", "A list\n1. Go home.\n2) Stay\n", lambda path: read_sentences(path, None, [])
    yield "words.dict", "the\t0.9\tDH AH0\nthe(2) DH IY0\ngo\tɡ ˈoʊ\n", partial(_pronounce, "dictionary")
    yield "letters.txt", "th\tð\ne\tə\ng\tɡ\no\to u\nh\n", partial(_pronounce, "letters")
    yield "conditions.xlsx", _workbook(), _read_conditions
    yield "sheet.xml", zipfile.ZipFile(io.BytesIO(_workbook())).read("xl/worksheets/sheet1.xml"), _read_sheet


@cache
def subjects():
    files = [*_f0_files(), *((name, data, _read_labels) for name, data in _label_files()), *_other_files()]
    return {
        name: Subject(name, data.encode() if isinstance(data, str) else data, use)
        for name, data, use in files
    }
