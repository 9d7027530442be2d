# Fits the model "am" to the selected objects.

form pyf0: Fit autosegmental-metrical
    sentence Target_or_syllable_tier_(empty_=_automatic)
    optionmenu Interpolation 1
        option quadratic
        option linear
        option sagging
    boolean Draw 1
    boolean Resynthesize 1
    boolean Keep_Manipulation 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "fit"
@pyf0_word: "am"
@pyf0_text: "--tier", target_or_syllable_tier$
@pyf0_text: "--interpolation", interpolation$
@pyf0_finish: draw, resynthesize, keep_Manipulation, more_options$
