"""The melody of one selected recording on the other."""

from __future__ import annotations

from ..core.errors import Pyf0Error
from ..formats.praat_text import format_pitch_tier, format_table, format_textgrid
from ..praat.sounds import write_for_praat
from ..stimuli.transfer import TRANSFER_OPTIONS, transfer_melody
from .exchange import Answer, Request

_TWO_RECORDINGS = (
    "Select two Sounds with different names. A TextGrid, Pitch or PitchTier belongs to the Sound of its name."
)


def transfer(request: Request, answer: Answer) -> None:
    """The request's word says which recording has the melody: the upper or the lower in the list of objects."""
    settings = request.settings("transfer", TRANSFER_OPTIONS)
    groups = sorted(request.groups(needed=False), key=lambda group: group.first.id) if request.objects else []
    if len(groups) != 2:
        raise Pyf0Error(
            f"A transfer takes two recordings, and the selection has {len(groups)}. {_TWO_RECORDINGS}"
        )
    source, target = groups if request.words[0] == "upper" else reversed(groups)
    result = transfer_melody(source.load(settings), target.load(settings), settings)

    write_for_praat(result.stimulus.sound, answer.next_file())
    answer.do("object", result.name, file=answer.files)
    answer.object(format_pitch_tier(result.stimulus.intended), result.name)
    answer.object(format_textgrid(result.tiers), result.name)
    answer.object(format_table([result.row]), result.name)
    if request.words[1] == "1":
        write_for_praat(result.stimulus.sound, answer.next_file())
        answer.do("play", file=answer.files)
    answer.tell(result.report)
    answer.notes(result.notes)
