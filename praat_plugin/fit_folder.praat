# Fits a folder, or with the model "compare" compares the models on it. It is for other people's scripts, so its
# arguments never change. Run again, it goes on where it stopped.

form pyf0: Fit a folder
    sentence Model fujisaki
    sentence Input_folder
    sentence Output_folder
    sentence TextGrid_folder_(optional)
    sentence Tier_(empty_=_automatic)
    boolean Resynthesize 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_beginAlone: if model$ = "compare" then model$ else "fit" fi
if model$ <> "compare"
    @pyf0_word: model$
endif
@pyf0_browse: input_folder$, "folder", "Choose the folder of recordings", ""
@pyf0_field: "inputs", "", pyf0_browse.path$
@pyf0_browse: output_folder$, "folder", "Choose a folder for the results", ""
@pyf0_field: "output", "", pyf0_browse.path$
@pyf0_field: "textgrid", "", textGrid_folder$
@pyf0_field: "tier", "", tier$
@pyf0_field: "resynthesize", "", if resynthesize then "1" else "" fi
@pyf0_runWith: more_options$
