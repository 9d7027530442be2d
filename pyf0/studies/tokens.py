"""From a study's recordings to its tokens, each with its speaker and conditions, and which of them count."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise

import numpy as np

from ..core.contour import Contour
from ..core.creak import CREAKY
from ..core.errors import Pyf0Error, UsageError, blaming, suggest
from ..core.findings import CREAK, OFF_REGISTER
from ..core.flags import FLAGS as RECORDING_FLAGS
from ..core.labels import Row
from ..core.options import Option, Settings, pick
from ..core.spelling import spelt
from ..core.tiers import Annotation, Interval, IntervalTier, PointTier, index_within
from ..core.tone_tiers import drafted_or_named
from ..core.units import FRAME_STEP, SAME_TIME, Floats, to_semitones
from ..core.unused import unused_notes
from ..core.used_drafts import UsedDrafts, draft_sentences, used_drafts
from ..corpus.aligned_jobs import other_folder, with_alignments
from ..corpus.annotated_jobs import accepted_drafts_note, with_tones
from ..corpus.conditions import Conditions, find_conditions, known_speakers, labels_of, tier_levels
from ..corpus.corrections import REJECTED, corrections_sentence
from ..corpus.earlier_speakers import EarlierSpeakers, earlier_speakers
from ..corpus.earlier_work import with_study_work
from ..corpus.job import Job
from ..corpus.output_folder import OutputFolder
from ..corpus.plans import identified, plan_notes, save_plan, with_settings
from ..corpus.readings import SUMMARIZE, Reading
from ..corpus.record import Record
from ..corpus.runs import COPY, copy_note, run_jobs, withdraw_renamed
from ..corpus.speakers import EVERYONE
from ..corpus.tasks import wrong_text_row
from ..fitting.inputs import INPUT_OPTIONS
from ..runtime.workers import Workers
from ..segments.pauses import PAUSES, pause_notes, spoken
from ..segments.syllables import SYLLABLE_OPTIONS
from .accents import ROLE, TONE_OPTIONS, Accents
from .cutting import WHOLE_FILE, Labels, checked_labels, token_intervals, token_tier
from .heard_tones import ToneReader, with_accents
from .lining_up import landmarks_of
from .measures import GAP_STEPS, f0_measures, inside, mean_intensity
from .notes import file_notes, with_register_flags
from .parameters import NO_FIT, rows_of_tokens
from .reading import asks_for_syllables, read_task
from .study import NO_LEVEL, Token
from .tables import TAKEN_NAMES
from .vowel_ends import VowelEnds
from .vowel_time import FROM_VOWEL, NO_VOWEL

ANY_FLAG = "all"
_AROUND = Option(
    "around",
    float,
    0.15,
    "how far a token reaches on either side of a point",
    unit="s",
    low=0.02,
    high=10,
)
CREAK_F0 = Option(
    "creak_f0", bool, True, "count F0 within creak; if off, only in tracks that you have corrected"
)
TOKEN_OPTIONS: tuple[Option, ...] = (
    Option(
        "tier",
        str,
        None,
        "tier whose intervals or points are the tokens; with no TextGrid of yours, each file is one",
    ),
    Option("labels", list, None, "the labels that count, or patterns such as *1; all but pauses by default"),
    Option(
        "across",
        str,
        None,
        f"join the intervals into one token for each {WHOLE_FILE}, or for each interval of this tier",
    ),
    _AROUND,
    Option("leave_out", list, None, f"leave out the tokens with these flags, or with any: {ANY_FLAG}"),
    CREAK_F0,
    PAUSES,
)
BUILT_SYLLABLES = tuple(option for option in SYLLABLE_OPTIONS if option.name not in ("tier", PAUSES.name))
# A token with little voicing has no contour in any case.
FLAGS = (*(flag for flag in RECORDING_FLAGS if flag != "little_voicing"), OFF_REGISTER, NO_FIT)
UNVOICED = "too little voicing"
_UNMATCHED = "intervals not"
_FEWEST_FRAMES = 3
_SMOOTH_STEP_ST = 1.5  # from one frame to the next; a larger step over a boundary is no part of the token
_LEAP_ST = 9.0  # over a short gap in voicing; likelier an octave error than melody
_SHORT_GAP = 0.15  # s
_BEYOND_END = 0.05  # s
_AT_POINT = 0.001  # s
_NO_UNITS = IntervalTier("", ())


def _flags(reading: Reading, parts: Sequence[Interval], frames: Contour) -> list[str]:
    """Return a token's flags. One with times holds only for the tokens that it touches, creak for creaky ones."""
    start, end = parts[0].start, parts[-1].end
    flags = [
        finding.flag
        for finding in reading.findings
        if not finding.spans
        or finding.flag == "wrong_labels"
        or any(first < end and last > start for first, last in finding.spans)
    ]
    if reading.creak.share_of_voice(parts, frames, reading.step) < CREAKY:
        flags = [flag for flag in flags if flag != CREAK]
    own = reading.contour.only(inside(reading.contour.times, start, end))
    return list(dict.fromkeys([*flags, *["octave_jumps"] * has_octave_jump(own.times, own.hz)]))


def has_octave_jump(times: Floats, hz: Floats) -> bool:
    return bool(((np.abs(np.diff(to_semitones(hz))) > _LEAP_ST) & (np.diff(times) < _SHORT_GAP)).any())


def _without_creak(reading: Reading) -> Reading:
    """Set the F0 within creak aside."""
    creaks = reading.creak.holds(reading.contour.times)
    set_aside = np.union1d(reading.set_aside, reading.contour.times[creaks])
    return replace(reading, contour=reading.contour.only(~creaks), set_aside=set_aside)


def _measures(reading: Reading, part: Interval, vowels: VowelEnds) -> Row:
    frames = reading.contour.only(inside(reading.contour.times, part.start, part.end))
    row = {"start": part.start, "end": part.end, "duration": part.duration}
    row |= f0_measures(part, frames.times, frames.hz, reading.step, vowels.goes_on)
    return row | {
        "intensity_db": mean_intensity(reading.db[inside(reading.db_times, part.start, part.end)]),
        "n_frames": frames.times.size,
        "n_set_aside": reading.set_aside[inside(reading.set_aside, part.start, part.end)].size,
        "voiced_share": min(frames.times.size * reading.step / part.duration, 1.0),
        "creak_share": reading.creak.share_of(part) if reading.db.size else np.nan,
        **frames.hand_shares(),
    }


def _rim(reading: Reading, own: slice) -> tuple[tuple[float, float], ...]:
    """Return the frames just outside a token that its voicing runs on into, as (time, Hz)."""
    times, hz = reading.contour.times, reading.contour.hz
    longest = GAP_STEPS * max(reading.step, FRAME_STEP)
    pairs = ((own.start - 1, own.start), (own.stop, own.stop - 1)) if own.stop > own.start else ()
    return tuple(
        (float(times[outer]), float(hz[outer]))
        for outer, inner in pairs
        if 0 <= outer < times.size
        and abs(times[outer] - times[inner]) <= longest
        and abs(to_semitones(hz[outer] / hz[inner])) <= _SMOOTH_STEP_ST
    )


def _units(reading: Reading, groups: Sequence[Sequence[Interval]], settings: Settings) -> IntervalTier:
    """Return the tokens' intervals with their neighbours, so that a point has the same owner whichever are chosen."""
    tier, edges = token_tier(reading, settings), {part[:2] for parts in groups for part in parts}
    if isinstance(tier, IntervalTier):
        edges |= {part[:2] for part in spoken(tier, settings["pauses"], reading.contour)}
    return IntervalTier("", tuple(Interval(*pair) for pair in sorted(edges)))


def tokens_of(
    job: Job,
    reading: Reading,
    speaker: str,
    levels: dict[str, str],
    tiers: Sequence[str],
    labels: Labels,
    accents: Accents | None,
    settings: Settings,
) -> list[Token]:
    """Cut a recording into tokens. `levels` are its conditions, and each token gets its own from `tiers`."""
    tier = token_tier(reading, settings)
    groups = token_intervals(reading, accents.narrowed(tier) if accents else tier, labels, settings)
    spans = [(parts[0].start, parts[-1].end) for parts in groups]
    if reading.db.size and spans and spans[-1][0] > reading.contour.end + _BEYOND_END:
        raise Pyf0Error(
            f"An interval starts at {spans[-1][0]:.2f} s, after the sound's end. Check that they belong together."
        )
    units, vowels = _units(reading, groups, settings), VowelEnds(reading)
    is_around_points = isinstance(tier, PointTier) and settings["across"] is None
    if is_around_points:  # these may overlap, and each has all that lies in it
        parameters = [rows_of_tokens(reading.parameters, [span], _NO_UNITS)[0] for span in spans]
    else:
        parameters = rows_of_tokens(reading.parameters, spans, units)
    tokens: list[Token] = []
    for parts, placed in zip(groups, parameters, strict=True):
        start, end = parts[0].start, parts[-1].end
        own = inside(reading.contour.times, start, end)
        frames = reading.contour.only(own)
        if any(after.start > before.end + SAME_TIME for before, after in pairwise(parts)):
            frames = frames.only(index_within(parts, frames.times) >= 0)
        if is_around_points:  # the conditions are those at the point
            span = parts[0].middle - _AT_POINT, parts[0].middle + _AT_POINT
            own_levels = tier_levels(reading.annotation, tiers, *span, _NO_UNITS)
        else:
            own_levels = tier_levels(reading.annotation, tiers, start, end, units)
        tokens.append(
            Token(
                job.name,
                len(tokens) + 1,
                job.sound,
                speaker,
                levels | own_levels,
                tuple(part.label for part in parts),
                landmarks_of(parts),
                frames.times,
                frames.hz,
                tuple(_flags(reading, parts, frames)),
                reading.summary["review"],
                measures=tuple(_measures(reading, part, vowels) for part in parts),
                parameters=tuple(placed),
                intervals=tuple(parts),
                step=reading.step,
                is_around_point=is_around_points,
                rim=_rim(reading, own),
                creak=tuple(span for span in reading.creak.spans if span[0] < end and span[1] > start),
                recording_span=Interval(reading.contour.start, reading.contour.end),
            )
        )
    return with_accents(tokens, accents, settings)


def check_flags(flags: Sequence[str]) -> None:
    for flag in flags:
        if flag not in (*FLAGS, ANY_FLAG):
            raise UsageError(f'{spelt("leave_out")} cannot be "{flag}". {suggest(flag, (*FLAGS, ANY_FLAG))}')


def why_left_out(token: Token, n_intervals: int, settings: Settings) -> str:
    """Return why a token does not count, or "". The study's tokens have `n_intervals` intervals."""
    unwanted = settings["leave_out"] or []
    flags = [flag for flag in token.flags if flag in unwanted or ANY_FLAG in unwanted]
    if token.review == REJECTED:
        return "rejected by you"
    if flags:
        return f"flagged {flags[0]}"
    if len(token.labels) != n_intervals:
        return f"{_UNMATCHED} {n_intervals} in number"
    if token.times.size < _FEWEST_FRAMES:
        return UNVOICED
    has_vowel = token.vowel is not None and token.vowel.times.size > 0
    return NO_VOWEL if settings[FROM_VOWEL.name] and not has_vowel else ""


def keeps_measures(reason: str) -> bool:
    """Return whether a token that is left out for this reason, if any, only lacks a contour."""
    return reason in ("", UNVOICED, NO_VOWEL) or reason.startswith(_UNMATCHED)


@dataclass
class TokenSet:
    """`by` names the columns to group by, and `files` has the rows of files.tsv."""

    by: list[str]
    are_speakers_named: bool
    tokens: list[Token] = field(default_factory=list)
    files: list[Row] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    source: str = "the whole recordings"  # what the tokens come from, if not from a tier
    has_points: bool = False
    on_drafts: list[str] = field(default_factory=list)  # sentences on the labels that were drafted
    n_checked_tones: int = 0  # recordings

    @property
    def on_corrections(self) -> str:
        return corrections_sentence(self.files, self.n_checked_tones)

    @property
    def failures(self) -> list[str]:
        return [row[column] for row in self.files for column in ("error", "fit_error") if row.get(column)]


def _earlier_speakers(
    jobs: Sequence[Job], records: Sequence[Record], settings: Settings
) -> EarlierSpeakers | None:
    """Return the speakers that an earlier run knew, unless an option, a condition or a tier says who spoke."""
    if settings["speakers"] or not any(set(record["plans"]) - {SUMMARIZE} for record in records):
        return None
    if find_conditions(jobs, settings).named("speaker"):
        return None
    annotations = (labels_of(job, settings["encoding"]) for job in jobs)
    return None if any(own and own.has("speaker") for own in annotations) else earlier_speakers(jobs, records)


def _conditions(
    jobs: Sequence[Job], settings: Settings, earlier: EarlierSpeakers | None
) -> tuple[Conditions, list[str]]:
    """Return the conditions, and the `by` names as spelt there. `label` may mean the token's own."""
    by = list(dict.fromkeys(filter(None, settings["by"] or ())))
    declared, speakers = [name for name in by if name != ROLE], earlier.names if earlier else None
    try:
        conditions = find_conditions(jobs, settings, declared, speakers=speakers)
    except UsageError:
        if "label" not in by:
            raise
        conditions = find_conditions(
            jobs, settings, [name for name in declared if name != "label"], speakers=speakers
        )
    return conditions, list(dict.fromkeys(conditions.named(name) or name for name in by))


def _speaker_tier(annotation: Annotation, conditions: Conditions) -> list[str]:
    """Return ["speaker"] if a tier has that name. It says who speaks, even if it was not asked for."""
    return ["speaker"] if annotation.has("speaker") and not conditions.named("speaker") else []


def with_columns(token_set: TokenSet) -> TokenSet:
    """Give every token the same conditions, under names that no other column has."""
    tokens, columns = token_set.tokens, {}
    for name in dict.fromkeys(name for token in tokens for name in token.conditions):
        is_own = name in ("file", "speaker") and all(
            token.conditions.get(name) == getattr(token, name) for token in tokens
        )
        columns[name] = f"condition_{name}" if name in TAKEN_NAMES and not is_own else name
    notes = [f'The condition "{old}" is in column {new}.' for old, new in columns.items() if old != new]

    def levels(token: Token) -> dict[str, str]:
        return {column: token.conditions.get(name) or NO_LEVEL for name, column in columns.items()}

    return replace(
        token_set,
        by=[columns.get(name, name) for name in token_set.by],
        tokens=[replace(token, conditions=levels(token)) for token in tokens],
        notes=[*token_set.notes, *notes],
    )


def _with_own_speaker(token: Token, name: str) -> Token:
    speaker = token.conditions.get(name) or NO_LEVEL
    return replace(token, speaker=speaker, conditions=token.conditions | {name: speaker})


def _reading_settings(settings: Settings, given: Sequence[str]) -> dict[str, object]:
    """Return the settings that a recording's reading depends on."""
    own = {name: settings[name] for name in ("model", "model_tier", "octave_repair", "pauses", "fits")}
    tier = settings["tier"]
    syllables = next(filter(asks_for_syllables, (tier, settings["across"])), None)
    needs_tiers = tier not in (None, WHOLE_FILE, syllables)
    own |= {"given": given, "token_tier": tier if settings["model"] and needs_tiers else None}
    own |= {"needs_vowels": True} if settings[FROM_VOWEL.name] else {}
    own |= {"syllable_tier": syllables, "needs_tiers": needs_tiers} | pick(BUILT_SYLLABLES, settings)
    return pick(INPUT_OPTIONS, settings) | own


def unused_option_notes(token_set: TokenSet, settings: Settings) -> list[str]:
    """Name the options for points, creak and building syllables that were set in vain."""
    notes = []
    if not token_set.has_points or settings["across"] not in (None, WHOLE_FILE):
        notes += unused_notes([_AROUND], settings, "on tokens that lie around no points")
    if not any(token.creak for token in token_set.tokens):
        notes += unused_notes([CREAK_F0], settings, "where no creak was found")
    has_tones = any(token.tones for token in token_set.tokens)
    has_syllables = has_tones or settings[FROM_VOWEL.name]
    if not has_tones:
        idle = [option for option in TONE_OPTIONS if not (has_syllables and option.name == "stress_tier")]
        notes += unused_notes(idle, settings, "where no recording has such a tier of tones")
    if not (settings["model"] or has_syllables) and not any(row.get("syllables") for row in token_set.files):
        is_aligned = any(row.get("alignment") for row in token_set.files)
        idle = [option for option in BUILT_SYLLABLES if not (is_aligned and option.name == "language")]
        notes += unused_notes(idle, settings, "where no syllables are built")
    return notes


def read_tokens(
    found: Sequence[Job], folder: OutputFolder, settings: Settings, given: Sequence[str], workers: Workers
) -> TokenSet:
    """Read the recordings, and cut them into tokens. `given` names the input options that the user has set."""
    with_copies = identified(with_settings(found, _reading_settings(settings, given)), folder)
    others = other_folder(folder, settings["fits"])
    with_copies = with_alignments(with_copies, folder, settings, workers, others)
    jobs = [job for job in with_study_work(with_copies, folder, settings["fits"]) if not job.copy_of]
    labelled = {job.name for job in jobs if job.labels[bool(job.aligned) :]}  # the aligned grid comes first
    jobs = with_tones(jobs, [*others, folder])
    labels = checked_labels(jobs, settings, labelled)
    earlier = _earlier_speakers(jobs, [folder, *others], settings)
    conditions, by = _conditions(jobs, settings, earlier)
    speakers = known_speakers(jobs, settings, conditions) or (earlier.names if earlier else None)
    save_plan(folder, SUMMARIZE, jobs)
    run = run_jobs(folder, SUMMARIZE, read_task, jobs, workers, "Reading")
    withdraw_renamed(folder, run)
    token_set = TokenSet(by, speakers is not None, notes=plan_notes(with_copies))
    token_set.notes += [earlier.note] if earlier else []
    tone_reader, unmeasured = ToneReader(run, speakers, [*others, folder], settings), list[str]()
    drafts: list[UsedDrafts] = []
    for job, speaker in zip(jobs, speakers or [EVERYONE] * len(jobs), strict=True):
        row: Row = {"file": job.name, "status": "error", "speaker": speaker, "n_tokens": 0}
        token_set.files.append(row)
        if job.name in run.errors:
            row["error"] = run.errors[job.name]
            continue
        if job.has_wrong_text:
            row |= wrong_text_row(job)
            continue
        reading = Reading.of(run.stored_tables(job))
        tiers = [*conditions.tiers, *([] if speakers else _speaker_tier(reading.annotation, conditions))]
        try:
            with blaming(job.labels[0] if job.labels else job.source):
                accents = tone_reader.accents_of(job, reading, unmeasured)
                is_corrected = job.pitch or "track" in reading.summary["edited"].split()
                if not (settings[CREAK_F0.name] or is_corrected):
                    reading = _without_creak(reading)
                levels = dict(conditions.of_files[job.name])
                tokens = tokens_of(job, reading, speaker, levels, tiers, labels, accents, settings)
        except Pyf0Error as error:
            row["error"] = str(error)
            continue
        row |= {"status": "ok", "n_tokens": len(tokens)} | reading.summary
        tier = token_tier(reading, settings)
        token_set.has_points |= isinstance(tier, PointTier)
        if isinstance(tier, IntervalTier) and not settings["labels"]:
            notes = pause_notes(tier, settings["pauses"], reading.contour)
            token_set.notes += [f"{job.name}: {note}" for note in notes]
        token_set.tokens += tokens
        used = [
            tier,
            accents.tier if accents else None,
            *(drafted_or_named(reading.annotation, own) for own in tiers if tokens),
        ]
        drafts += used_drafts(reading.annotation, filter(None, used))
    if unmeasured:
        token_set.notes.append(
            f"The tones of {len(unmeasured)} recording(s) were not measured. {unmeasured[0]}"
        )
    token_set.on_drafts = [*draft_sentences(drafts), *accepted_drafts_note(jobs)]
    token_set.notes += token_set.on_drafts
    name = conditions.named("speaker") or "speaker"
    if not speakers and any(name in token.conditions for token in token_set.tokens):
        token_set.tokens = [_with_own_speaker(token, name) for token in token_set.tokens]
        token_set.are_speakers_named = True
        token_set.files = [row | {"speaker": None} for row in token_set.files]
    token_set.n_checked_tones = sum(job.has_checked_tones for job in jobs)
    token_set.notes += [*file_notes(token_set.files), token_set.on_corrections]
    token_set.files += [
        {"file": job.name, "status": COPY, "n_tokens": 0, "notes": copy_note(job)}
        for job in with_copies
        if job.copy_of
    ]
    token_set.tokens = with_register_flags(token_set.tokens, by)
    # No recording shows this by itself, so checking is told.
    far = {token.file for token in token_set.tokens if OFF_REGISTER in token.flags}
    folder.change(progress={OFF_REGISTER: sorted(far)})
    return with_columns(token_set)
