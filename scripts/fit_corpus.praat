# Fits a folder and its sub-folders on all cores, and leaves the summary as a Table. From a terminal:
#     praat --run fit_corpus.praat qta /full/path/in /full/path/out "--tier syllable"

form Fit a corpus
    sentence Model fujisaki
    sentence Input_folder
    sentence Output_folder
    sentence Options
endform

runScript: preferencesDirectory$ + "/plugin_pyf0/fit_folder.praat",
... model$, input_folder$, output_folder$, "", "", 0, options$
