"""One recording: from whatever the user has to a Fit, and from a Fit to objects, files and sounds.

Start at `recordings`, which has `pyf0.fit`, `refit` and `track_pitch`.
Reading: `inputs`, `annotations`, `label_checks`, `given_f0`, `kept_tracks`; for a refit, `origin` and `earlier_f0`.
Fitting: `fits`, `stretch_fits`, `model_options`, `flags`, and the `support` modules.
Using a fit: `contours`, `objects`, `files`, `methods`, `resynthesis`, `voice`, `remembered_sound`.
Changing one: `changed_fits` for scripts, and `editing` for the editor.
"""
