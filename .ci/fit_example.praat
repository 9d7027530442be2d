# Fits the example recording with the installed plugin, and fails unless the fit follows Praat's own pitch track.

plugin$ = preferencesDirectory$ + "/plugin_pyf0/"
sound = Read from file: "../examples/speech/young_man.wav"
To Pitch: 0, 60, 300
measured = Get quantile: 0, 0, 0.5, "Hertz"

selectObject: sound
runScript: plugin$ + "fit.praat", "fujisaki", "--resynthesize"
selectObject: selected ("Sound")
assert selected () <> sound
To Pitch: 0, 60, 300
fitted = Get quantile: 0, 0, 0.5, "Hertz"
semitones = 12 * log2 (fitted / measured)
assert abs (semitones) < 1

runScript: plugin$ + "installer/run.praat", "check", "", ""
