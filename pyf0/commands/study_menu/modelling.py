"""The questions of the commands that label a study or fit models to it."""

from __future__ import annotations

from ...annotation.options import INVENTORY
from ...core.errors import Pyf0Error
from ...core.tiers import IntervalTier, PointTier
from ...corpus.chosen_study import ChosenStudy
from ...corpus.name_parts import SPEAKER
from ...learn.learners import LEARNERS
from ...models import get_model
from ..model_titles import model_title, model_titles
from ..questions import Asker, Question, box, menu
from .starting import MORE_OPTIONS, Rows, ask_on_study, flags, study_words, work_elsewhere

_BROWSE = "browse"
_INVENTORIES = {
    "as suits the language": "",
    "ToBI": "tobi",
    "ToDI": "todi",
    "neutral (rise, fall)": "neutral",
}


def tiers_of(study: ChosenStudy, kind: type = object) -> dict[str, str]:
    """Return the user's tiers as a menu's choices."""
    return {f"my tier {name}": name for name, tier in study.tiers.items() if isinstance(tier, kind)}


def _syllable_menu(study: ChosenStudy) -> list[Question]:
    own = tiers_of(study, IntervalTier)
    return [menu("tier", "Syllables", {"found by pyf0": ""} | own)] if own else []


def align(ask: Asker) -> list[str]:
    def rows(study: ChosenStudy) -> Rows:
        texts = f"in {study.sentences.name}" if study.sentences else "in files beside the sounds"
        return [
            f"The texts are {texts}, and the language is {study.language or 'not given'}.",
            "Each recording gets a TextGrid of words, syllables and phones. Your own TextGrids stay as they are.",
            MORE_OPTIONS,
        ]

    return study_words(*ask_on_study(ask, "Align the texts", rows))


def annotate(ask: Asker) -> list[str]:
    def rows(study: ChosenStudy) -> Rows:
        points, intervals = tiers_of(study, PointTier), tiers_of(study, IntervalTier)
        learning = {"pyf0's rules": "", "a folder that I labelled...": _BROWSE}
        return [
            "Accents and boundary tones are drafted where you have none, and all are measured.",
            menu("inventory", "Labels of the drafts", _INVENTORIES),
            menu("learn", "Drafts follow", learning),
            *[menu("tones_tier", "My own accents are in", {"a tier called tones, if any": ""} | points)]
            * bool(points),
            *[menu("labels", "Learn lexical tones from", {"no tier": ""} | intervals)] * bool(intervals),
            MORE_OPTIONS,
        ]

    study, said = ask_on_study(ask, "Find accents and tones", rows)
    teacher = said["learn"] and ask.path("folder", "Choose the folder that you have labelled")
    own = flags(tones_tier=said.get("tones_tier"), labels=said.get("labels"), learn_from=teacher)
    own += flags(**{INVENTORY.name: said["inventory"]}, fits=work_elsewhere(ask, study))
    return [*own, *study_words(study, said)]


def fit(ask: Asker) -> list[str]:
    def rows(study: ChosenStudy) -> Rows:
        return [
            menu("model", "Model", {title: name for name, title in model_titles().items()}),
            *_syllable_menu(study),
            *[box("one_speaker", "All are by one speaker", True)] * (not study.condition(SPEAKER)),
            box("resynthesize", "Save resynthesised sounds"),
            MORE_OPTIONS,
        ]

    study, said = ask_on_study(ask, "Fit a model", rows)
    output = work_elsewhere(ask, study, "Fit there")
    has_syllables = any(option.name == "tier" for option in get_model(said["model"]).options)
    own = flags(tier=has_syllables and said.get("tier"), resynthesize=said["resynthesize"])
    own += flags(speakers=said.get("one_speaker") and "one")
    return [said["model"], *own, *study_words(study, said, output)]


def compare(ask: Asker) -> list[str]:
    titles = model_titles()

    def rows(study: ChosenStudy) -> Rows:
        boxes = [box(name, title.replace("-", " "), True) for name, title in titles.items()]
        return [*boxes, *_syllable_menu(study), MORE_OPTIONS]

    study, said = ask_on_study(ask, "Compare models", rows)
    ticked = [name for name in titles if said[name]]
    if not ticked:
        raise Pyf0Error("No model is ticked. Tick at least one.")
    models = (
        ",".join(ticked) if len(ticked) < len(titles) else ""
    )  # with all, those that cannot run are passed over
    own = flags(models=models, tier=said.get("tier"), fits=work_elsewhere(ask, study))
    return [*own, *study_words(study, said)]


def train(ask: Asker) -> list[str]:
    def rows(study: ChosenStudy) -> Rows:
        labels = tiers_of(study) or {"stress in the aligned text": "stress"}
        return [
            menu("model", "Model", {model_title(get_model(name)): name for name in LEARNERS}),
            *_syllable_menu(study),
            "The ToBI models learn from a tier of tones, and the others from the labels of each syllable.",
            menu("first", "Labels", labels),
            menu("second", "Further labels", {"none": ""} | labels),
            MORE_OPTIONS,
        ]

    study, said = ask_on_study(ask, "Train a model", rows)
    names = {option.name for option in LEARNERS[said["model"]].options}
    own = {
        "labels": ",".join(filter(None, dict.fromkeys([said["first"], said["second"]]))),
        "tier": said.get("tier"),
    }
    has_work = any(study.results.glob("*.summary.tsv"))
    fits = work_elsewhere(ask, study) or (has_work and study.results)
    words = flags(**{name: value for name, value in own.items() if name in names}, fits=fits)
    return [said["model"], *words, *study_words(study, said, study.results / f"trained_{said['model']}.json")]
