"""pyf0 pitch, fit, compare and merge."""

from __future__ import annotations

from ..core.options import Option, resolve
from ..corpus.fits import DESIGN_OPTIONS, merge_shards, run_fits, run_tracking
from ..corpus.speakers import SPEAKER_OPTIONS
from ..corpus.tasks import OUTPUT_OPTIONS
from ..fitting.inputs import INPUT_OPTIONS
from ..fitting.model_options import models_named, options_by_model, options_of
from ..formats.tables import format_columns
from ..models import fitting_models
from .arguments import Parser, finish, workers_of

_RECORDINGS = "sounds, Pitch or PitchTier files, F0 tables"


def pitch_command(arguments: list[str]) -> int:
    parser = Parser("pitch", "Track F0, and write STEM.PitchTier.")
    parser.over_files("sounds")
    parser.with_textgrids()
    parser.declare(
        "output", [Option("hz", bool, False, "write STEM.hz too, the input of the original MOMEL")]
    )
    parser.declare("speakers", SPEAKER_OPTIONS)
    parser.declare("input", INPUT_OPTIONS)
    parsed, options = parser.read(arguments)
    settings = resolve(parser.declared, options)
    run = run_tracking(parsed.inputs, parsed.output, parsed.textgrid, workers_of(parsed), settings)
    return finish(run, parsed, "pitch.summary.tsv")


def fit_command(arguments: list[str]) -> int:
    if not arguments or arguments[0].startswith("-"):
        chooser = Parser("fit", "Fit a model. pyf0 fit MODEL --help gives that model's options.")
        names = ", ".join(model.name for model in fitting_models())
        chooser.add_argument("model", metavar="MODEL", help=f"{names}; or several, as in fujisaki,qta")
        chooser.parse_args(arguments[:1])
    models = models_named(arguments[0])
    parser = Parser(
        f"fit {','.join(model.name for model in models)}",
        " ".join(f"{model.title}. Needs: {model.needs}." for model in models),
    )
    parser.over_files(_RECORDINGS)
    parser.with_textgrids()
    parser.add_argument("--shard", metavar="K/N", help="do only the Kth of N parts; see pyf0 merge")
    for title, declared in (
        ("model", options_of(models)),
        ("output", OUTPUT_OPTIONS),
        ("input", INPUT_OPTIONS),
    ):
        parser.declare(title, declared)
    parser.declare("speakers and conditions", DESIGN_OPTIONS)
    parsed, options = parser.read(arguments[1:])
    given = options_by_model(models, options)
    status = 0
    for run, _ in run_fits(
        given, parsed.inputs, parsed.output, parsed.textgrid, parsed.shard, workers_of(parsed)
    ):
        status |= finish(run, parsed, "" if parsed.shard else f"{run.label}.summary.tsv")
    return status


def compare_command(arguments: list[str]) -> int:
    from ..comparison.corpus import CORPUS_OPTIONS, run_comparison
    from ..comparison.settings import COMPARE_OPTIONS
    from ..comparison.single import HOW_TO_RANK

    parser = Parser("compare", "Fit every model that the input allows, and compare them on the same frames.")
    parser.over_files(_RECORDINGS)
    parser.with_textgrids()
    parser.declare("comparison", (*COMPARE_OPTIONS, *CORPUS_OPTIONS))
    parser.declare("input", INPUT_OPTIONS)
    parsed, options = parser.read(arguments)
    run, summary = run_comparison(parsed.inputs, parsed.output, parsed.textgrid, workers_of(parsed), options)
    status = finish(run, parsed, "report.html")
    if parsed.quiet:
        return status
    if len(run.jobs) > 1 and summary.means:
        print(f"\nMeans over the recordings that all models fitted:\n{format_columns(summary.means)}")
    if summary.means:
        print(HOW_TO_RANK)
    for remark in summary.remarks:
        print(remark)
    return status


def merge_command(arguments: list[str]) -> int:
    parser = Parser("merge", "Join the tables that pyf0 fit --shard K/N wrote.")
    parser.add_argument("folder", metavar="DIR", help="the -o folder of the shards")
    for path in merge_shards(parser.parse_args(arguments).folder):
        print(f"Wrote {path}")
    return 0
