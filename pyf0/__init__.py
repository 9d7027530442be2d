"""Fit, compare and resynthesise models of fundamental frequency.

The names in `__all__` are public and stay. They load on first use, since every click in Praat starts Python.
"""

from .core import search_path as _search_path  # noqa: F401  (first: it decides where imports come from)

# isort: split
from importlib import import_module
from typing import TYPE_CHECKING

from .core.errors import Pyf0Error, Pyf0Warning, UsageError
from .core.errors import loading as _loading
from .core.results import Result as _Result
from .core.version import VERSION

if TYPE_CHECKING:
    from .comparison.single import Comparison, compare
    from .core.contour import Contour
    from .core.fit import Fit
    from .core.labels import Field, Layout
    from .core.metrics import Metrics
    from .core.model import Estimate, Model
    from .core.options import Option
    from .core.utterance import Utterance
    from .corpus.fits import fit_corpus, merge_shards
    from .fitting.contours import synthesize
    from .fitting.files import load_fit, save_fit
    from .fitting.fits import make_fit
    from .fitting.methods import methods
    from .fitting.objects import to_pitch_tier, to_table, to_textgrid
    from .fitting.recordings import fit, fujisaki_stages, refit, track_pitch
    from .fitting.resynthesis import resynthesize
    from .learn.prediction import load_trained, predict, save_trained
    from .learn.trained import Trained
    from .learn.training import train
    from .pictures.figure import plot
    from .stimuli.continuum import continuum
    from .stimuli.transfer import Transfer, transfer
    from .studies.summary import summarize
    from .tree.workbench import TreeResult, run_tree

__version__ = VERSION

_HOMES = {
    "corpus.fits": ("fit_corpus", "merge_shards"),
    "comparison.single": ("Comparison", "compare"),
    "core.contour": ("Contour",),
    "core.fit": ("Fit",),
    "core.labels": ("Field", "Layout"),
    "core.metrics": ("Metrics",),
    "core.model": ("Estimate", "Model"),
    "core.options": ("Option",),
    "core.utterance": ("Utterance",),
    "fitting.contours": ("synthesize",),
    "fitting.methods": ("methods",),
    "fitting.fits": ("make_fit",),
    "fitting.recordings": ("fit", "fujisaki_stages", "refit", "track_pitch"),
    "learn.trained": ("Trained",),
    "pictures.figure": ("plot",),
    "learn.prediction": ("load_trained", "predict", "save_trained"),
    "fitting.objects": ("to_pitch_tier", "to_table", "to_textgrid"),
    "fitting.resynthesis": ("resynthesize",),
    "fitting.files": ("load_fit", "save_fit"),
    "learn.training": ("train",),
    "stimuli.continuum": ("continuum",),
    "stimuli.transfer": ("Transfer", "transfer"),
    "studies.summary": ("summarize",),
    "tree.workbench": ("TreeResult", "run_tree"),
}

__all__ = [
    "Comparison", "Contour", "Estimate", "Field", "Fit", "Layout", "Metrics", "Model", "Option", "Pyf0Error",
    "Pyf0Warning", "Trained", "TreeResult", "UsageError", "Utterance", "compare",
    "continuum", "fit", "fit_corpus",
    "fujisaki_stages", "load_fit", "load_trained", "make_fit", "merge_shards", "methods", "plot", "predict", "refit",
    "resynthesize", "run_tree", "save_fit", "save_trained", "summarize", "synthesize", "to_pitch_tier", "to_table",
    "to_textgrid", "track_pitch", "train", "Transfer", "transfer",
]  # fmt: skip


def _load(name: str) -> object:
    for module, names in _HOMES.items():
        if name in names:
            with _loading():
                from .core.keywords import public

                thing = getattr(import_module(f".{module}", __name__), name)
                return globals().setdefault(name, thing if isinstance(thing, type) else public(thing, name))
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


if not TYPE_CHECKING:  # a type checker that saw this would accept any misspelt name
    __getattr__ = _load


def _as_html(result: object) -> str:
    with _loading():
        from .pictures.notebook import as_html
    return as_html(result)


_Result._as_html = staticmethod(_as_html)


def __dir__() -> list[str]:
    return sorted(__all__)
