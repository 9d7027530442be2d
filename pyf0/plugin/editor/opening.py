"""Making a session from a recording, a fit or a tree."""

from __future__ import annotations

import hashlib
import json
from dataclasses import replace

from ...core.options import Settings, pick
from ...fitting.editing.work import Work
from ...fitting.inputs import INPUT_OPTIONS, Recording
from ...fitting.voice import voice_of
from ...runtime.stopping import finish_regardless
from .hearing import Audio
from .session import Extension, Session, Source, Step
from .store import Store
from .view import View
from .waveform import Waveform


def _source(name: str, recording: Recording | None, settings: Settings, store: Store) -> Source:
    if recording is None:
        return Source(name)
    source, sound = Source(name, recording.utterance, settings=pick(INPUT_OPTIONS, settings)), recording.sound
    if sound is None:
        return source
    waveform = Waveform.of(sound.samples, sound.xmin, sound.sampling_frequency)
    return replace(source, audio=Audio.of(voice_of(recording), store.folder), waveform=waveform)


def _fingerprint(name: str, work: Work) -> str:
    values = json.dumps([name, work.fit and work.fit.parameters], sort_keys=True, default=str)
    return hashlib.sha256(values.encode() + work.track.hz.tobytes()).hexdigest()[:32]


def session_on(
    work: Work | Step,
    recording: Recording | None,
    name: str,
    settings: Settings | None = None,
    extension: Extension | None = None,
    replacing: Session | None = None,
) -> Session:
    """A new session. One that is `replacing` another takes over its window and its waiting Python."""
    step = work if isinstance(work, Step) else Step.of(work)
    if replacing:
        finish_regardless()  # its state is about to go
    store = replacing.store.emptied() if replacing else Store.new()
    try:
        source = _source(name, recording, settings or {}, store)
        finish_regardless()
    except KeyboardInterrupt:
        store.remove()
        raise
    parts = [part for part in (step.work.track, step.work.fit, source.audio) if part]
    view = View.of(min(part.start for part in parts), max(part.end for part in parts))
    view.row = 0
    session = Session(store, source, step, view, extension, _fingerprint(name, step.work))
    session.mark_sent()
    if extension is None and (left := store.left_unsent(session.fingerprint)):
        session.undone.append(store.put(left))
        view.message = "You edited this before, and closed the window. Redo (y) brings those edits back."
    return session
