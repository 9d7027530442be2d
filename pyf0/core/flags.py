"""Every flag that a recording can get, and when. The manual's tables are made from these."""

FLAGS = {
    "hum": "hum comes within 29 dB of the speech, or a steady tone at a multiple of the mains is all there is",
    "noise": "the background comes within 21 dB of the speech, or rumble under 50 Hz within 12 dB",
    "narrow_band": "the lowest harmonics are missing, as on the telephone, or the sampling rate is 8 kHz or less",
    "clipping": "the waveform has flat tops",
    "creak": "the voice creaks for 90 ms or more. It applies to your own F0 too, if its sound is at hand",
    "halving": "F0 is halved for 50 ms or more",
    "lost_voicing": "0.35 s or more is as loud as speech but gave no F0: whisper, a noise, or a voice outside "
    "the range",
    "wrong_labels": "the TextGrid may belong to another sound: its vowels are often faint and no louder than its "
    "stops and fricatives, or over a fifth of its syllables, words or accents lie in silence",
    "label_times": "the labels' times were not in seconds, and were converted",
    "octave_jumps": "F0 moves over 9 st in one frame, or over 3% of the frames were set aside",
    "little_voicing": "under 15% of the time, or under 20 frames, is voiced",
    "high_error": "the RMSE is over 1.5 st",
    "model_contour": "the F0 is a model's PitchTier that pyf0 wrote, so the error means nothing. Given with its "
    "sound, such a PitchTier is passed over with a note, and the sound is tracked",
    "own_sound": "the sound is a resynthesis, stimulus or clip that pyf0 made",
    "other_take": "the F0 seems to be of another take or channel. If it only lay beside the sound, the sound was "
    "tracked",
    "shifted_f0": "the given F0 lies earlier or later than its sound. The note says by how much",
    "correction_unused": "the recording has changed since you checked it",
}

ALIGNMENT_FLAGS = {
    "wrong_text": "the text does not seem to be what was said. Often two files were swapped",
    "wrong_utterance": "the same, for some utterances of a long recording. The note has their times",
    "unread_words": "some words were not heard. Each has a sliver in the tier of words, and no phones",
    "unknown_words": "some words have no pronunciation, and so no phones. Add them to a dictionary",
}
