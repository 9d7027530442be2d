"""Writing the tables of a study."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from ..core.labels import Row
from ..core.results import columns_of
from ..core.units import to_hertz
from ..corpus.output_folder import NewFiles
from .measures import F0_MEASURES
from .study import Study, Token

TABLES = {
    "means.tsv": "each condition's mean contour, with its interval and counts",
    "differences.tsv": "the difference between each two conditions at each position, with its interval",
    "stretches.tsv": "the stretches of time in which two conditions differ",
    "tone_numerals.tsv": "each tone's numerals on Chao's five levels",
    "contours.tsv": "every token's time-normalised contour, a row for each point",
    "measures.tsv": "duration, F0 measures and intensity, a row for each interval",
    "measure_means.tsv": "those measures by condition",
    "measure_differences.tsv": "their differences between conditions",
    "effects.tsv": "the tests of main effects and interactions, for each measure",
    "tone_measures.tsv": "the targets and measures of accents and boundary tones, a row for each tone",
    "tone_means.tsv": "those measures by condition, also without the doubtful targets",
    "tone_differences.tsv": "their differences between conditions",
    "tone_effects.tsv": "their tests of main effects and interactions",
    "tone_counts.tsv": "found, doubtful, missing and corrected targets, by condition",
    "parameters.tsv": "the model's commands or targets, each with its token",
    "parameter_means.tsv": "the model's parameters by condition",
    "parameter_differences.tsv": "their differences between conditions",
    "speakers.tsv": "each speaker's mean and spread, by which contours are normalised",
    "left_out.tsv": "the tokens that have no part in the mean contours, and why",
    "voicing.tsv": "voicing, creak and tokens left out, by condition",
    "files.tsv": "each recording's source of F0, flags, notes and errors",
}
# A condition of such a name is called condition_NAME.
TAKEN_NAMES = (
    "file", "token", "speaker", "interval", "point", "position", "time", "measured", "st", "hz", "norm", "z",
    "start", "end", "duration", "intensity_db", "flags", "review", "reason", "factor", "versus", "paired",
    "measure", "model", "kind", "parameter", "mean", "low", "high", "difference", "creak_share", "from", "to", "p",
    "voiced_share", "left_out_share", "no_final_share", "n_found", "why_na", "drawn_share", "pulses_share",
    *F0_MEASURES,
)  # fmt: skip


def contour_rows(study: Study) -> Iterator[Row]:
    """Yield the rows of contours.tsv. Unmeasured points have no F0, so that nobody takes a bridge for data."""
    positions, n_parts = study.positions.tolist(), len(study.landmark_labels)
    per_part = (len(positions) - 1) // n_parts
    for number, token in enumerate(study.tokens):
        cells, last = token.cells, check_cells(token)
        scales = {"hz": to_hertz(study.st[number]), "st": study.st[number]}
        scales |= {"norm": study.norm[number], "z": study.z[number]}
        values = {name: scale.round(5).tolist() for name, scale in scales.items()}
        times, measured = study.times[number].tolist(), study.measured[number].tolist()
        for point, position in enumerate(positions):
            own = {"interval": min(point // per_part + 1, n_parts), "point": point + 1, "position": position}
            own |= {"time": times[point], "measured": measured[point]}
            f0 = {name: scale[point] if measured[point] else None for name, scale in values.items()}
            yield cells | own | f0 | last


def measure_rows(tokens: Iterable[Token]) -> Iterator[Row]:
    for token in tokens:
        last = check_cells(token)
        for number, (label, measures) in enumerate(zip(token.labels, token.measures, strict=True), 1):
            yield token.cells | {"label": label} | token.conditions | {"interval": number} | measures | last


def beside(cells: Row, own: Row, prefix: str) -> Row:
    """Join two rows. A condition keeps its name, so a column of `own` with that name gets the prefix."""
    return cells | {prefix + name if name in cells else name: value for name, value in own.items()}


def check_cells(token: Token) -> Row:
    """Return the columns that end every table with a row for each token."""
    return {"flags": " ".join(token.flags), "review": token.review}


def write_tables(
    files: NewFiles, tables: dict[str, Iterable[Row]], headers: dict[str, list[str]]
) -> dict[str, str]:
    """Write the tables that have rows, remove earlier ones that now have none, and say what each holds.

    A table with columns in `headers` is written also when it is empty, since that is a result.
    """
    files.outdates(TABLES)
    written = {}
    for name, purpose in TABLES.items():
        rows = tables.get(name, ())
        stream = iter(rows)
        first = next(stream, None)
        if first is None:
            if name in headers:
                files.table(name, [], headers[name])
                written[name] = purpose
            continue
        columns = columns_of(rows) if isinstance(rows, Sequence) else list(first)
        files.table(name, chain([first], stream), columns)
        written[name] = purpose
    return written
