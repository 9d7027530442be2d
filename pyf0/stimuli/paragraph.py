"""The methods paragraph for stimuli."""

from __future__ import annotations

from collections.abc import Iterable

from ..core import references
from ..core.fit import Fit
from ..core.options import Option, Settings
from ..fitting.inputs import Recording
from ..fitting.methods import Analysis, analysis_of, paragraph, settings_text


def stimuli_paragraph(
    sources: Iterable[Recording | Fit], what: str, options: Iterable[Option], settings: Settings
) -> str:
    """Describe how the sources were analysed, and `what` was then done by overlap-add."""
    analyses = []
    for number, source in enumerate(sources):
        if isinstance(source, Recording):
            analyses.append(
                Analysis(
                    str(number),
                    source.utterance.tracking,
                    settings=settings,
                    aligned=source.utterance.aligned,
                )
            )
        elif source.settings and source.metrics.n_frames:
            analyses.append(analysis_of(source, "0" if settings.get("vary") else str(number)))
    chosen = settings_text(options, [settings])
    sentence = (
        f"{what} by overlap-add in Praat (Boersma and Weenink), through Parselmouth (Jadoul et al., 2018)."
    )
    more = [sentence, *[f"The settings were {chosen}, and otherwise the defaults."] * bool(chosen)]
    return paragraph(analyses, more, [references.BOERSMA_WEENINK, references.JADOUL_2018])
