"""pyf0 summarize."""

from __future__ import annotations

import sys
from pathlib import Path

from ..studies.page import PAGE_NAME
from ..studies.study import Study
from ..studies.summary import OPTION_GROUPS, run_summary
from .arguments import Parser, workers_of


def summarize_parser() -> Parser:
    parser = Parser("summarize", "Mean contours, measures and differences by condition, with figures.")
    parser.over_files("sounds, Pitch or PitchTier files, F0 tables")
    parser.with_textgrids()
    for title, declared in OPTION_GROUPS.items():
        parser.declare(title, declared)
    return parser


def report_lines(study: Study, folder: Path) -> list[str]:
    n_conditions = len(set(map(study.condition_of, study.tokens)))
    counts = (
        f"{len(study.tokens)} token(s) of {len(study.speakers)} speaker(s) in {n_conditions} condition(s)."
    )
    return [*study.notes, study.interval, f"{counts} See {folder / PAGE_NAME}"]


def summarize_command(arguments: list[str]) -> int:
    parsed, options = summarize_parser().read(arguments)
    study, _ = run_summary(parsed.inputs, parsed.output, parsed.textgrid, workers_of(parsed), options)
    for message in dict.fromkeys(study.failures):
        print(f"pyf0: {message}", file=sys.stderr)
    if not parsed.quiet:
        print(*report_lines(study, parsed.output), sep="\n")
    return int(bool(study.failures))
