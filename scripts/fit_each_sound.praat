# A loop to adapt: fits each .wav file of one folder, and leaves each fit's Table selected.

form Fit each sound
    sentence Model fujisaki
    sentence Input_folder
    sentence Options
endform

files = Create Strings as file list: "files", input_folder$ + "/*.wav"
count = Get number of strings
tables = 0
for i to count
    selectObject: files
    name$ = Get string: i
    name$ = name$ - ".wav"
    sound = Read from file: input_folder$ + "/" + name$ + ".wav"
    grid = 0
    if fileReadable (input_folder$ + "/" + name$ + ".TextGrid")
        grid = Read from file: input_folder$ + "/" + name$ + ".TextGrid"
        plusObject: sound
    endif
    # With nocheck, a file that cannot be fitted leaves no Table instead of stopping the loop.
    nocheck runScript: preferencesDirectory$ + "/plugin_pyf0/fit.praat", model$, options$
    if numberOfSelected ("Table")
        # The PitchTier and TextGrid of the fit are selected too: measure or save them here.
        tables += 1
        table [tables] = selected ("Table")
        minusObject: table [tables]
        Remove
        selectObject: table [tables]
        Insert column: 1, "file"
        Formula: "file", "name$"
    else
        appendInfoLine: name$, " could not be fitted. Fit it from the menu to see why."
    endif
    removeObject: sound
    if grid
        removeObject: grid
    endif
endfor
removeObject: files
selectObject ()
for i to tables
    plusObject: table [i]
endfor
