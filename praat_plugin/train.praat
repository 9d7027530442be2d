# Trains a model on a folder of recordings with TextGrids.

form pyf0: Train on a folder
    optionmenu Model 1
        option tobi
        option apl
        option qta
        option td
        option am
        option fujisaki-tone
    comment Leave a path empty to browse for it.
    sentence Input_folder
    sentence Model_file_(.json)
    sentence Syllable_tier_(empty_=_automatic)
    sentence Label_tiers_(with_commas)
    sentence More_options
endform

include procedures/request.proc
include procedures/recent_folders.proc

@pyf0_beginAlone: "train"
@pyf0_word: model$
@pyf0_browse: input_folder$, "folder", "Choose the folder of recordings", ""
input_folder$ = pyf0_browse.path$
@pyf0_word: input_folder$
@pyf0_browse: model_file$, "write", "Save the trained model", "model.json"
@pyf0_word: pyf0_browse.path$
@pyf0_offerFits: input_folder$, more_options$
@pyf0_text: "--tier", syllable_tier$
@pyf0_text: "--labels", label_tiers$
@pyf0_runWith: more_options$
