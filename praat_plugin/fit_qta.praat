# Fits the model "qta" to the selected objects.

form pyf0: Fit target approximation
    sentence Syllable_tier_(empty_=_automatic)
    optionmenu Method 1
        option joint
        option left-to-right
    natural Order 3
    real Move_boundaries_(s) 0.0
    boolean Draw 1
    boolean Resynthesize 1
    boolean Keep_Manipulation 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "fit"
@pyf0_word: "qta"
@pyf0_text: "--tier", syllable_tier$
@pyf0_text: "--method", method$
@pyf0_number: "--order", order
@pyf0_number: "--move-boundaries", move_boundaries
@pyf0_finish: draw, resynthesize, keep_Manipulation, more_options$
