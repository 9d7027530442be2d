# Fits or compares a folder and its sub-folders, on all cores. Run again, it goes on where it stopped.

form pyf0: Fit a folder
    optionmenu Model 1
        # The installer lists here: an option for each model
        option compare
    comment Leave a path empty to browse, or to get the last output folder.
    sentence Input_folder
    sentence Output_folder
    sentence TextGrid_folder_(optional)
    sentence Tier_(empty_=_automatic)
    boolean Resynthesize 0
    sentence More_options
endform

include procedures/request.proc
include procedures/recent_folders.proc

@pyf0_beginAlone: "folder"
@pyf0_word: model$
@pyf0_browse: input_folder$, "folder", "Choose the folder of recordings", ""
input_folder$ = pyf0_browse.path$
@pyf0_word: input_folder$
@pyf0_outputFolder: input_folder$, output_folder$, more_options$, model$ = "compare"
@pyf0_word: pyf0_outputFolder.path$
@pyf0_text: "--textgrid", textGrid_folder$
@pyf0_text: "--tier", tier$
@pyf0_switch: "--resynthesize", resynthesize
@pyf0_runWith: more_options$
