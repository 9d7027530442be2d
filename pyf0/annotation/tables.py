"""The tables and the methods paragraph of an annotated folder."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

from ..core.labels import Row
from ..core.options import Settings
from ..corpus.corrected_tones import ANNOTATE
from ..corpus.corrections import REJECTED
from ..corpus.job import Job
from ..corpus.output_folder import OutputFolder
from ..corpus.run_paragraph import ENDING, run_paragraph
from ..corpus.runs import Run, Tables
from ..corpus.tables import RunTables
from ..corpus.tasks import wrong_text_row
from ..fitting.methods import counted
from .learning import Evaluation
from .speech import AUTOMATIC

TONES_TABLE, SUMMARY, TO_CHECK = "tones.tsv", f"{ANNOTATE}.summary.tsv", f"{ANNOTATE}.check.tsv"
LEARNING_TABLES = {name: f"{ANNOTATE}.{name}.tsv" for name in ("agreement", "confusion", "doubted")}
_CHECK_COLUMNS = ("file", "time", "tone", "source", "confidence", "word", "syllable")
_TARGETS = (
    "The low and high targets of each tone were located automatically on the F0 contour, passing over the "
    "perturbations of consonants; a target in creak, in a gap or on F0 drawn by hand was marked as doubtful or missing."
)


@dataclass
class AnnotatedRun(Run):
    """A run in which a recording with a wrong text has a row, but no result."""

    def stored_tables(self, job: Job) -> Tables:
        if job.has_wrong_text:
            return {"summary": [wrong_text_row(job)]}
        stored = super().stored_tables(job)
        return {name: stored[name] for name in ("summary", "tones")}


class Annotated(NamedTuple):
    """The rows of tones.tsv, those of the summary, and the methods paragraph."""

    tones: list[Row]
    summary: list[Row]
    paragraph: str


def counts_line(summary: Sequence[Row]) -> str:
    used = [row for row in summary if row.get("review") != REJECTED]
    n_tones, n_automatic = (sum(row.get(name, 0) for row in used) for name in ("n_tones", "n_automatic"))
    return f"{n_tones} tone(s), of which {n_automatic} automatic."


def method_sentences(summary: Sequence[Row], is_lexical: bool) -> list[str]:
    """Say how many labels were automatic and how they were made."""
    rows = [row for row in summary if row.get("status", "ok") == "ok"]
    used = [row for row in rows if row["review"] != REJECTED]
    n_tones, n_automatic = (sum(row[name] for row in used) for name in ("n_tones", "n_automatic"))
    reviews = Counter(row["review"] for row in used if row["drafted_by"])
    sentences = [
        f"Of {counted(n_tones, 'tone label')}, {n_automatic} were automatic and not confirmed by a person."
    ]
    if not n_automatic:
        sentences = [f"The {counted(n_tones, 'tone label')} were given or confirmed by a person."]
    methods = Counter(row["drafted_by"] for row in used if row["drafted_by"])
    for method, count in methods.items():
        sentences.append(
            method
            if len(methods) == 1
            else f"In {counted(count, 'recording')}, {method[0].lower()}{method[1:]}"
        )
    sentences += [
        f"The automatic labels of {counted(reviews[review], 'recording')} were {how}."
        for review, how in (("edited", "partly corrected by hand"), ("accepted", "checked and accepted"))
        if reviews[review]
    ]
    sentences += [] if is_lexical else [_TARGETS]
    if n_placed := sum(row["n_placed_targets"] for row in used):
        sentences.append(f"Of the targets, {n_placed} were placed by hand.")
    if len(used) < len(rows):
        sentences.append(
            f"{counted(len(rows) - len(used), 'recording').capitalize()} had been rejected and gave no labels."
        )
    return sentences


def write_tables(folder: OutputFolder, run: AnnotatedRun, settings: Settings) -> Annotated:
    """Write the tones, the summary, the labels to check and the methods paragraph."""
    tables = RunTables(run, ("summary", "tones"))
    conditions = list(tables.condition_columns.values())
    tones, summary = list(tables.rows("tones")), list(tables.rows("summary"))
    drafts = sorted((row for row in tones if row["source"] == AUTOMATIC), key=lambda row: row["confidence"])
    sentences = method_sentences(summary, bool(settings["labels"]))
    paragraph = run_paragraph(summary, lambda row: settings, sentences)
    with folder.writing(f"{ANNOTATE} tables") as files:
        columns = tables.columns["tones"] | dict.fromkeys(_CHECK_COLUMNS)
        files.table(TONES_TABLE, tones, [*columns, *conditions])
        files.table(SUMMARY, summary, [*tables.columns["summary"], *conditions])
        files.table(TO_CHECK, drafts, _CHECK_COLUMNS)
        if paragraph:
            files.text(ANNOTATE + ENDING, paragraph + "\n")
    return Annotated(tones, summary, paragraph)


def write_learning_tables(folder: OutputFolder, evaluation: Evaluation | None) -> None:
    """Write what the cross-validation found, or remove the tables of an earlier one."""
    with folder.writing(f"{ANNOTATE} learning") as files:
        for table, name in LEARNING_TABLES.items() if evaluation else ():
            rows = getattr(evaluation, table)
            files.table(name, rows, None if rows else ["kind"])
