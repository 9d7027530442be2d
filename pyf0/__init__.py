"""Fit, compare and resynthesise models of fundamental frequency.

The names in `__all__` are public and stay. They load on first use, since every click in Praat starts Python.
"""

from .core import search_path as _search_path  # noqa: F401  (first: it decides where imports come from)

# isort: split
import lazy_loader as _lazy_loader

from .core.errors import loading as _loading
from .core.version import VERSION as __version__  # noqa: F401

# The public names of each module; the commands add their functions. After a change, run scripts/write_stub.py.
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
    "corpus.single_fit": ["fit"],
    "fitting.contours": ["synthesize"],
    "fitting.files": ["load_fit", "save_fit"],
    "fitting.fits": ["make_fit"],
    "fitting.methods": ["methods"],
    "fitting.objects": ["to_pitch_tier", "to_table", "to_textgrid"],
    "fitting.recordings": ["fujisaki_stages", "refit", "track_pitch"],
    "fitting.resynthesis": ["resynthesize"],
    "learn.prediction": ["load_trained", "predict", "save_trained"],
    "learn.trained": ["Trained"],
    "pictures.figure": ["plot"],
    "stimuli.continuum": ["continuum"],
    "stimuli.transfer": ["Transfer", "transfer"],
    "studies.study": ["Study"],
    "tree.workbench": ["TreeResult", "run_tree"],
}

_load, _, _names = _lazy_loader.attach(__name__, submod_attrs=_PUBLIC)


def __dir__() -> list[str]:
    from .commands import listed_commands

    return sorted([*_names, *(command.python for command in listed_commands().values() if command.python)])


def __getattr__(name: str) -> object:
    """Load a public name. A function gets its options as keywords, and checks its arguments."""
    if name == "__all__":
        return __dir__()
    with _loading():
        if name in _names or name not in __dir__():
            thing = _load(name)
        else:
            from .commands.functions import function_named

            thing = function_named(name)
    if not isinstance(thing, type):
        from .core.keywords import public

        thing = globals()[name] = public(thing, name)
    return thing
