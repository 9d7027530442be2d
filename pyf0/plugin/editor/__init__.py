"""The editor in Praat's Demo window, for a track, a fit, a tree model or a fitted folder.

`entry_points` and `checking` open a `session`. `commands` answers each event: `keys_and_clicks` names an action,
and `actions` carries it out through `fitting.editing` or the `dials`. `screen` then draws the `curves`, `lanes`
and `controls`. `results` plays, sends and saves. A `server` stays loaded between keys, and the `store` keeps the
session on disk, so that a new Python can take over.

The `view` is what is shown and selected, `geometry` where it lies, and `buttons_and_hints` what is offered: the fixed
buttons, and those of `pitch_tab`, `accents_tab` or `model_tab`. `doubts` lists what is in doubt, and `hand_tools`
draw F0 and mark pulses. `audio` holds the sound, from which the `spectrogram` and the `pulses` come.
`server_control` starts and ends the server, and `table_updates` keeps a checked folder's tables up to date.
"""
