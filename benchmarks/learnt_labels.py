"""How well a user's own labels are learnt, how true the confidences are, and how slips rank: learnt_labels.py DATA."""

import csv
import json
import re
import sys
import time
import warnings
from dataclasses import replace
from pathlib import Path

import numpy as np

from pyf0.annotation.learning import Lesson, evaluate, kappa, learn_scheme
from pyf0.annotation.schemes import family_of
from pyf0.annotation.speech import ACCENT, LEXICAL, PitchRange, Speech, Tone
from pyf0.core.contour import Contour
from pyf0.core.lists import group_by
from pyf0.core.options import pick
from pyf0.core.tiers import Annotation, Interval, IntervalTier
from pyf0.corpus.fits import find_recordings
from pyf0.corpus.plans import with_settings
from pyf0.corpus.readings import Reading, load_corrected, reading_tables
from pyf0.fitting.inputs import INPUT_OPTIONS
from pyf0.learn.repetitions import text_of
from pyf0.learn.tones import marks_of, split_tones
from pyf0.learn.transcription import TRANSCRIPTION_OPTIONS

SETTINGS = pick(TRANSCRIPTION_OPTIONS, {})
FEW, DRAWS = 40, 5  # files to learn from, and how often they are drawn
SLIPS = 0.03  # share of the labels
BINS = (0, 0.5, 0.7, 0.9, 0.97, 1)
Drafts = list[tuple[Lesson, list[Tone]]]


def _speeches(folder: Path) -> dict[str, Speech]:
    settings = pick(INPUT_OPTIONS, {})
    settings |= {"given": [], "fits": None, "octave_repair": True}
    speeches = {}
    for job in with_settings(find_recordings(folder, None, None, settings), settings):
        loaded = load_corrected(job)
        assert loaded.heard.annotation is not None
        tables = json.loads(json.dumps(reading_tables(job, loaded, loaded.heard.annotation, {})))
        speeches[job.name] = Speech.of(Reading.of(tables), SETTINGS)
    return speeches


def _with_ranges(lessons: list[Lesson]) -> list[Lesson]:
    speakers = group_by(lessons, lambda lesson: lesson.speaker)
    ranges = {name: PitchRange.of(x.speech.reading.contour.hz for x in own) for name, own in speakers.items()}
    return [own._replace(speech=own.speech.with_voice(ranges[own.speaker])) for own in lessons]


def derry(data: Path) -> list[Lesson]:
    lessons = []
    for name, speech in _speeches(data / "derry").items():
        annotation = speech.reading.annotation
        tones = speech.tones_from(split_tones(annotation.find("tones"), []))
        lessons.append(Lesson(name, name.split("/")[0], text_of(annotation), speech, tones))
    return _with_ranges(lessons)


def mandarin(data: Path) -> list[Lesson]:
    lessons = []
    for name, speech in _speeches(data / "mandarin").items():
        marks = marks_of(speech.reading.annotation.find("tone"))
        tones = [Tone(LEXICAL, x.middle, x.label, speech.script.syllable_of(ACCENT, x.middle)) for x in marks]
        lessons.append(Lesson(name, "", name, speech, tones))
    return _with_ranges(lessons)


def citation_tones(data: Path) -> list[Lesson]:
    with (data / "citation-tones.csv").open(encoding="utf-8") as file:
        tokens = group_by(csv.DictReader(file), lambda row: row["token"])
    lessons, none = [], np.empty(0)
    for name, rows in tokens.items():
        times, hz, db = (
            np.array([float(row[key]) for row in rows]) for key in ("time", "f0_Hz", "intensity")
        )
        end = times[-1] + 0.1
        tiers = Annotation((IntervalTier("syllable", (Interval(times[0], times[-1], "s"),)),), 0, end)
        frames = np.arange(times[0], times[-1], 0.01)
        contour = Contour(frames, np.interp(frames, times, hz), 0, end).only_voiced()
        speech = Speech.of(Reading(contour, 0.01, none, times, db, db, tiers, (), (), [], {}), SETTINGS)
        tone = Tone(LEXICAL, times.mean(), rows[0]["tone"], 0)
        lessons.append(Lesson(name, rows[0]["speaker"], rows[0]["char"], speech, [tone]))
    return _with_ranges(lessons)


def without_vowels(lesson: Lesson) -> Lesson:
    script = replace(lesson.speech.script, nuclei=[None] * len(lesson.speech.syllables))
    return lesson._replace(speech=replace(lesson.speech, script=script))


def held_out(lessons: list[Lesson], lexical: bool, files: int | None = None, seed: int = 0) -> Drafts:
    """Draft each speaker, or each sentence of a lone speaker, after learning from the others' files."""
    is_alone = len({lesson.speaker for lesson in lessons}) == 1
    groups = group_by(lessons, lambda lesson: lesson.sentence if is_alone else lesson.speaker)
    random, drafts = np.random.default_rng(seed), []
    for name, unseen in groups.items():
        seen = [lesson for other, own in groups.items() if other != name for lesson in own]
        scheme = learn_scheme([seen[number] for number in random.permutation(len(seen))[:files]], lexical)
        drafts += [(lesson, scheme.draft(lesson.speech)) for lesson in unseen]
    return drafts


def _type(label: str) -> str:
    return re.sub(r"[\^\[\]\s>!+]", "", label).replace("(*)", "")


def types_kappa(drafts: Drafts) -> float:
    """Return kappa for L*H, H*, L* or none, on the syllables that Derry's transcriber judged."""
    pairs = []
    for lesson, tones in drafts:
        for start, end, label in marks_of(lesson.speech.reading.annotation.find("phono")):
            found = (tone.label for tone in tones if tone.kind == ACCENT and start <= tone.time <= end)
            if _type(label) in ("L*H", "H*", "L*", ""):
                pairs.append((_type(label), _type(next(found, ""))))
    return kappa(*np.array(pairs).T)


def _outcomes(drafts: Drafts) -> np.ndarray:
    """Return each drafted tone's confidence, and whether it is right."""
    return np.array(
        [
            (tone.confidence, tone.label == lesson.labels(tone.kind)[tone.syllable])
            for lesson, tones in drafts
            for tone in tones
        ]
    ).T


def percent(drafts: Drafts) -> float:
    return 100 * _outcomes(drafts)[1].mean()


def reliability(drafts: Drafts) -> str:
    confidence, is_right = _outcomes(drafts)
    bins = np.digitize(confidence, BINS[1:-1])
    parts = (bins == number for number in np.unique(bins))
    return " | ".join(f"{confidence[x].mean():.0%}, {is_right[x].mean():.0%} ({x.sum()})" for x in parts)


def slips(lessons: list[Lesson], lexical: bool, seed: int) -> tuple[int, int, int]:
    """Return how many labels got another plain form, and how many of these are in as many doubts, and twice that."""
    kind, random = LEXICAL if lexical else ACCENT, np.random.default_rng(seed)
    places = [(own.name, tone) for own in lessons for tone in own.tones if tone.kind == kind]
    planted = {}
    for number in random.permutation(len(places))[: round(SLIPS * len(places))]:
        name, tone = places[number]
        others = [x.label for _, x in places if family_of(kind, x.label) != family_of(kind, tone.label)]
        planted[name, tone.time] = tone._replace(label=str(random.choice(others)))
    spoilt = [
        own._replace(tones=[planted.get((own.name, tone.time), tone) for tone in own.tones])
        for own in lessons
    ]
    found = [(row["file"], row["time"]) in planted for row in evaluate(spoilt, lexical).doubted]
    return len(planted), sum(found[: len(planted)]), sum(found[: 2 * len(planted)])


def report(name: str, lessons: list[Lesson], lexical: bool, few: int) -> None:
    score = percent if lexical else types_kappa
    start = time.process_time()
    lines = evaluate(lessons, lexical).report
    print(
        f"\n{name}: {len(lessons)} files, cross-validated in {time.process_time() - start:.1f} s",
        *lines,
        sep="\n",
    )
    drafts = held_out(lessons, lexical)
    print(f"Each held out: {score(drafts):.3f}; confidence, right (n): {reliability(drafts)}")
    print(f"Without vowels: {score(held_out(list(map(without_vowels, lessons)), lexical)):.3f}")
    draws = [held_out(lessons, lexical, few, seed) for seed in range(DRAWS)]
    pooled = [draft for draw in draws for draft in draw]
    print(f"From {few} files: {score(pooled):.3f}; confidence, right (n): {reliability(pooled)}")
    counts = np.sum([slips(lessons, lexical, seed) for seed in range(3)], axis=0)
    print("Of {} slips, {} among as many first doubts, {} among twice as many".format(*counts))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    folder = Path(sys.argv[1])
    report("Derry", derry(folder), False, FEW)
    report("Mandarin", mandarin(folder), True, 10)
    report("Citation tones", citation_tones(folder), True, FEW)
