"""pyf0 summarize."""

from __future__ import annotations

import sys

from ..studies.production.page import PAGE_NAME
from ..studies.production.summary import OPTION_GROUPS, run_summary
from .arguments import Parser, workers_of


def summarize_command(arguments: list[str]) -> int:
    parser = Parser("summarize", "Mean contours, measures and differences by condition, with figures.")
    parser.over_files("sounds, Pitch or PitchTier files, F0 tables")
    parser.with_textgrids()
    for title, declared in OPTION_GROUPS.items():
        parser.declare(title, declared)
    parsed, options = parser.read(arguments)
    study, _ = run_summary(parsed.inputs, parsed.output, parsed.textgrid, workers_of(parsed), options)
    for message in dict.fromkeys(study.failures):
        print(f"pyf0: {message}", file=sys.stderr)
    if not parsed.quiet:
        n_conditions = len(set(map(study.condition_of, study.tokens)))
        print(*study.notes, study.interval, sep="\n")
        print(
            f"{len(study.tokens)} token(s) of {len(study.speakers)} speaker(s) in {n_conditions} condition(s). "
            f"See {parsed.output / PAGE_NAME}"
        )
    return int(bool(study.failures))
