"""Every flag of every command changes what is printed or written, or is named in a note or an error.

The flags are taken from each command's parser. Those of the models and of the input are tried more widely in
tests/fitting/test_unused_options.py.
"""

import shutil

import numpy as np
import pytest
from support import ROOT, buzz, grid, intervals, melody, points, save_grid, save_track

from pyf0.cli import command_named, main, summaries
from pyf0.commands.parsing import parser_of
from pyf0.corpus.checking import CheckedFile
from pyf0.fitting.inputs import INPUT_OPTIONS
from pyf0.pictures.style import PLOT_STYLE_OPTIONS

pytestmark = pytest.mark.slow

# These say where and how the work is done, and have tests of their own.
OF_THE_RUN = {"--help", "--output", "--jobs", "--timeout", "--quiet", "--shard", "--plot"}
OF_THE_RUN |= {"--figures", *(option.flag for option in PLOT_STYLE_OPTIONS)}  # see tests/pictures
TEXTS = {
    "--textgrid": "other.TextGrid",
    "--conditions": "conditions.csv",
    "--condition-folders": "place",
    "--condition-pattern": "{item}",
    "--condition-tiers": "words",
    "--speakers": "file",
    "--groups": "one",
    "--export": "hz",
    "--contour-tier": "phones",
    "--encoding": "cp1251",
    "--model": "am",
    "--models": "am",
    "--trained": "qta.json",
    "--factors": "focus",
    "--set": "fb=90",
    "--sound": "speech.wav",
    "--like": "f0/b.PitchTier",
    "--speaker": "nobody",
    "--pauses": "a,ta,e,i",
    "--vowels": "t",
    "--language": "fi",
    "--sentences": "sentences.txt",
    "--text-tiers": "missing",
    "--dictionary": "words.dict",
    "--letters": "words.dict",
    "--join-vowels": "all",
    **dict.fromkeys(["--dictionary", "--letters", "--sentences"], "conditions.csv"),
    "--syllabic": "t",
    "--labels": "phones",
    "--inventory": "japanese",
    "--tier": "words",
    "--phone-tier": "syllable",
    "--word-tier": "phones",
    "--tones-tier": "other",
    "--breaks-tier": "other",
    "--stress-tier": "stressed",
    "--tiers": "words",
    "--python": "hat_model.py",
    "--abs": "missing.abs",
    "--utterance": "two_phrases.tree",
    "--save": "out/saved.def",
    "--contour": "out",
    "--fits": "fits",
    "--learn-from": "f0",
    "--width": "column",
    "--title": "another",
    "--across": "words",
    "--by": "label",
    "--model-tier": "words",
    "--leave-out": "nothing",
    "--vary": "hz@1=90:140",
    "--responses": "yes,no",
    "--question": "Which?",
    **dict.fromkeys([f"--{side}-textgrid" for side in ("a", "b", "source", "target")], "other.TextGrid"),
    **dict.fromkeys([f"--{side}-pitch" for side in ("a", "b", "source", "target")], "f0/b.PitchTier"),
}
ONE_JOB = "-o out -j 1"
CALLS = [
    f"pitch speech.wav {ONE_JOB}",
    f"align fall.wav {ONE_JOB} --language fi",
    f"annotate f0 {ONE_JOB} --language en --stress-tier stressed",
    f"fit momel f0/a.PitchTier {ONE_JOB} --method classic --contour-points 0",
    "synth fits/a.momel.json -o out",
    "refit fits/a.momel.json f0/a.PitchTier -o out",
    f"compare f0/a.PitchTier {ONE_JOB} --models momel --folds 0",
    "train am f0 -o out/trained.json -j 1 --labels syllable --folds 0",
    f"predict qta.json f0/a.TextGrid {ONE_JOB}",
    "tree -p",
    "tree -u two_phrases.tree -d",
    "tree -u two_phrases.tree -m japanese.def",
    "plot fujisaki.json -o out/a.svg",
    f"summarize f0 {ONE_JOB} --tier syllable",
    "transfer rise.wav fall.wav -o out --tracker praat --pitch-floor 70",
    "continuum fall.wav rise.wav -o out --tracker praat --pitch-floor 70 --steps 3",
    "intsint-stimuli speech.wav -o out --tracker praat",
    "merge fits",
    "models",
    "examples -o out",
]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("flags")
    edges = [0, 0.25, 0.5, 0.75, 1.0]
    tiers = (
        intervals("syllable", edges, ["ta", "ti", "ta", "ti"]),
        intervals("phones", [n / 8 for n in range(9)], list("tatitati")),
        intervals("words", edges[::2], ["tati", "tati"]),
        intervals("stressed", edges, ["0", "1", "0", "1"]),
        points("other", (0.4, "L*"), (1.0, "H-H%")),
    )
    for name, level in (("a", 150), ("b", 190)):
        times, hz = melody(1.0, level)
        hz[30:34] *= 2  # for --no-octave-repair
        save_track(folder / f"f0/{name}.PitchTier", times, hz)
        save_grid(folder / f"f0/{name}.TextGrid", grid(*tiers))
    save_grid(folder / "other.TextGrid", grid(intervals("syllable", [0, 0.6, 1.0], ["ta", "ti"])))
    buzz([150.0] * 8000).save(str(folder / "speech.wav"), "WAV")
    # Two renditions that differ in their timing and in one phone, of which one is halved for a moment.
    rise = np.linspace(140, 220, 16000)
    rise[6000:8400] /= 2
    buzz(rise).save(str(folder / "rise.wav"), "WAV")
    buzz(np.linspace(170, 130, 16000)).save(str(folder / "fall.wav"), "WAV")
    later = intervals("syllable", [0, 0.3, 0.6, 0.8, 1.0], ["ta", "ti", "ta", "ti"])
    phones = intervals("phones", [0, 0.1, 0.3, 0.5, 0.6, 0.7, 0.8, 0.9, 1.0], list("tatitate"))
    save_grid(folder / "rise.TextGrid", grid(later, phones))
    save_grid(folder / "fall.TextGrid", grid(*tiers))
    (folder / "conditions.csv").write_text("file,focus\na,broad\nb,narrow\n")
    shutil.copytree(ROOT / "examples/tree", folder, dirs_exist_ok=True)
    shutil.copy(ROOT / "tests/stored/fit-1/fujisaki.json", folder)
    for call in ("fit momel f0 -o fits -j 1", "train qta f0 -o qta.json --labels syllable --folds 0 -j 1"):
        assert (
            main(
                [str(folder / word) if word in ("f0", "fits", "qta.json") else word for word in call.split()]
            )
            == 0
        )
    checked = CheckedFile.open(folder / "fits", "a", "momel")
    checked.save(checked.work, "accepted")  # for --fits
    return folder


def ways_to_set(action, option):
    """Each is a list of arguments that gives the flag another value than its default."""
    flag = action.option_strings[0] if option else action.option_strings[-1]
    if action.nargs == 0:
        return [[action.option_strings[bool(option and option.default)]]]
    choices = action.choices or (option and option.choices)
    if choices:
        return [[flag, choice] for choice in choices[1:]]
    if option and option.kind in (int, float):
        return [[flag, str(value)] for value in (option.low, option.high, 2) if abs(value) < 1e4]
    return [[flag, TEXTS[flag]]]


@pytest.mark.parametrize("call", CALLS)
def test_every_flag_acts_or_is_named(call, folder, capfd, monkeypatch):
    monkeypatch.chdir(folder)
    # Starting workers and drawing would take most of the time.
    monkeypatch.setattr(
        "pyf0.runtime.workers._in_processes", lambda work, jobs, _: ((job, work(job)) for job in jobs)
    )
    monkeypatch.setattr("pyf0.comparison.corpus.write_figure", lambda *_: [])

    def run(*more):
        shutil.rmtree("out", ignore_errors=True)
        capfd.readouterr()
        main([*call.split(), *more])
        printed = "".join(capfd.readouterr())
        assert "A fault in pyf0" not in printed
        # Fit files and the records for resuming repeat the settings, whether or not those had an effect.
        written = {
            path.name: path.read_bytes()
            for path in (folder / "out").glob("*.*")
            if path.is_file() and path.suffix not in (".json", ".xlsx")
        }
        return printed, written

    assert main(call.split()) == 0
    usual = run()
    assert usual == run() and "had no effect" not in usual[0]
    command = command_named(call.split()[0])
    parser, silent = parser_of(command, call.split()[1] if command.models else None), []
    declared = {option.flag: option for option in parser.declared.values()}
    for action in parser._actions:
        flags = set(action.option_strings)
        option = next((declared[flag] for flag in flags if flag in declared), None)
        is_read_on_loading = option in INPUT_OPTIONS and "--tracker" in declared
        is_of_a_model = (
            call.startswith(("fit", "intsint")) and action in parser._action_groups[2]._group_actions
        )
        if not flags or flags & {*OF_THE_RUN, *call.split()} or is_read_on_loading or is_of_a_model:
            continue
        if all(run(*more) == usual for more in ways_to_set(action, option)):
            silent.append(action.option_strings[0])
    assert silent == [], silent


def test_every_command_is_tried():
    assert {call.split()[0] for call in CALLS} == set(summaries()) - {"plugin"}  # see tests/plugin_installer
