# Predicts F0 for the selected TextGrid, and imposes it on the selected Sound if there is one.

form pyf0: Predict from labels
    comment The model is apl for the ToBI rules, or a trained model's file; leave it empty to browse.
    sentence Model apl
    boolean Range_of_the_selected_Sound 1
    real Mean_(Hz,_0_=_automatic) 0
    real Deviation_(Hz,_0_=_automatic) 0
    boolean Apply_durations 0
    boolean Draw 1
    boolean Resynthesize 1
    boolean Keep_Manipulation 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "predict"
@pyf0_browse: model$, "read", "Choose a trained model", ""
@pyf0_word: pyf0_browse.path$
@pyf0_word: string$ (range_of_the_selected_Sound)
@pyf0_unlessZero: "--mean", mean
@pyf0_unlessZero: "--sd", deviation
@pyf0_switch: "--durations", apply_durations
@pyf0_finish: draw, resynthesize, keep_Manipulation, more_options$
