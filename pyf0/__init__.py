"""Fit, compare and resynthesise models of fundamental frequency.

The names in `__all__` are public and stay. They load on first use, since every click in Praat starts Python.
"""

from .core import search_path as _search_path  # noqa: F401  (first: it decides where imports come from)

# isort: split
import lazy_loader as _lazy_loader

from .core.errors import loading as _loading
from .core.version import VERSION as __version__  # noqa: F401

# The public names of each module. After a change, run scripts/write_stub.py.
_PUBLIC = {
    "comparison.single": ["Comparison", "compare"],
    "core.contour": ["Contour"],
    "core.errors": ["Pyf0Error", "Pyf0Warning", "UsageError"],
    "core.fit": ["Fit"],
    "core.labels": ["Field", "Layout"],
    "core.metrics": ["Metrics"],
    "core.model": ["Estimate", "Model"],
    "core.options": ["Option"],
    "core.results": ["Rows"],
    "core.utterance": ["Utterance"],
    "corpus.fits": ["fit_corpus", "merge_shards"],
    "fitting.contours": ["synthesize"],
    "fitting.files": ["load_fit", "save_fit"],
    "fitting.fits": ["make_fit"],
    "fitting.methods": ["methods"],
    "fitting.objects": ["to_pitch_tier", "to_table", "to_textgrid"],
    "fitting.recordings": ["fit", "fujisaki_stages", "refit", "track_pitch"],
    "fitting.resynthesis": ["resynthesize"],
    "learn.prediction": ["load_trained", "predict", "save_trained"],
    "learn.trained": ["Trained"],
    "learn.training": ["train"],
    "pictures.figure": ["plot"],
    "stimuli.continuum": ["continuum"],
    "stimuli.transfer": ["Transfer", "transfer"],
    "studies.study": ["Study"],
    "studies.summary": ["summarize"],
    "tree.workbench": ["TreeResult", "run_tree"],
}

_load, __dir__, __all__ = _lazy_loader.attach(__name__, submod_attrs=_PUBLIC)


def __getattr__(name: str) -> object:
    """Load a public name. A function gets its options as keywords, and checks its arguments."""
    with _loading():
        thing = _load(name)
    if not isinstance(thing, type):
        from .core.keywords import public

        thing = globals()[name] = public(thing, name)
    return thing
