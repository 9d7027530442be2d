"""The editor's Accents tab: the buttons and the hint for checking drafted accents and tones."""

from __future__ import annotations

from typing import TYPE_CHECKING

from .controls import Button, ButtonGroup
from .session import Session

if TYPE_CHECKING:
    from ...annotation.editing import ToneWork

_ADDING = {
    "accent": "Add an accent",
    "endtone": "Add an end tone",
    "initial": "Add an initial tone",
    "lexical": "Add a tone",
}
_RIGHT = Button("tones right", "This is right", "Enter")


def syllable_at(work: ToneWork, first: float, last: float) -> int | None:
    """Return the syllable that holds this stretch or cursor, if one does."""
    holding = (at for at, own in enumerate(work.speech.syllables) if own.start <= first and last <= own.end)
    return next(holding, None)


def _tone_groups(work: ToneWork, index: int) -> list[ButtonGroup]:
    tone = work.tones[index]
    labels = [
        Button(f"tones label {label}", label, is_on=label == tone.label) for label in work.offered[tone.kind]
    ]
    buttons = [_RIGHT._replace(enabled=tone.is_automatic), Button("tones delete", "Delete", "d")]
    own = [(at, target) for at, target in enumerate(work.targets) if target.tone == index]
    buttons += [
        Button(f"tones place {at}", f"Place its {each.letter}") for at, each in own if each.time is None
    ]
    if any(not each.is_automatic for _, each in own):
        buttons.append(Button("tones give_back", "Let pyf0 find its targets"))
    return [ButtonGroup("", buttons), ButtonGroup("Label:", labels)]


def _target_buttons(work: ToneWork, index: int) -> list[Button]:
    is_automatic = work.targets[index].is_automatic
    return [
        _RIGHT._replace(enabled=is_automatic),
        Button("tones delete", "Remove", "d"),
        Button(f"tones place {index}", "Move"),
        *[Button("tones give_back", "Let pyf0 find it")] * (not is_automatic),
    ]


def button_groups(session: Session) -> list[ButtonGroup]:
    work, view = session.step.tones, session.view
    if work is None:
        return []
    doubts = ButtonGroup("", [Button("next_doubt", "Next doubt", "!", bool(work.doubts))])
    if view.tone is not None:
        return [doubts, *_tone_groups(work, view.tone)]
    if view.target is not None:
        return [doubts, ButtonGroup("", _target_buttons(work, view.target))]
    syllable = syllable_at(work, *view.selection)
    kinds = [] if syllable is None else work.free_kinds(syllable)
    return [doubts, ButtonGroup("", [Button(f"tones add {kind}", _ADDING[kind]) for kind in kinds])]


def _on(work: ToneWork, syllable: int) -> str:
    own = work.speech.syllables[syllable]
    return f'"{own.label}"' + (f' in "{own.word}"' if own.word not in ("", own.label) else "")


def hint(session: Session) -> str:
    work, view = session.step.tones, session.view
    if work is None and session.extension:
        return 'To check accents, run Find accents and tones, and choose "The accents and tones" in Check recordings.'
    if work is None:
        return "To check accents, open the editor on the Sound and the TextGrid that Find accents and tones gives."
    if view.tone is not None:
        tone = work.tones[view.tone]
        if not tone.is_automatic:
            return f"{tone.label} on {_on(work, tone.syllable)} is yours. Click another label to change it."
        return (
            f"{tone.label} on {_on(work, tone.syllable)} is automatic, and {tone.confidence or 0:.0%} sure. "
            "Click This is right, another label, or Delete."
        )
    if view.target is not None:
        target = work.targets[view.target]
        whose = "a phrase's edge" if target.tone is None else work.tones[target.tone].label
        state = "yours" if not target.is_automatic else "doubtful" if target.is_doubtful else "automatic"
        height = f"{target.hz:.0f} Hz" if target.hz else "no F0"
        return f"The {target.letter} of {whose} ({height}) is {state}. Click it again to move it."
    if (syllable := syllable_at(work, *view.selection)) is not None:
        return f"Add a tone on {_on(work, syllable)}, or click a tone to change it."
    targets = ", or an L or H on the F0," if work.targets else ""
    return f"Click Next doubt, or a tone{targets} to change it. To add a tone, click its syllable."
