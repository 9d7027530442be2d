# Fits the model "intsint" to the selected objects.

form pyf0: Fit INTSINT
    optionmenu Coding 1
        option standard
        option A1
        option A2
        option A3
        option A4
    real Key_(Hz,_0_=_automatic) 0
    real Range_(octaves,_0_=_automatic) 0
    sentence Unit_tier_(empty_=_pauses)
    boolean Draw 1
    boolean Resynthesize 1
    boolean Keep_Manipulation 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "fit"
@pyf0_word: "intsint"
@pyf0_text: "--coding", coding$
@pyf0_unlessZero: "--key", key
@pyf0_unlessZero: "--range", range
@pyf0_text: "--tier", unit_tier$
@pyf0_finish: draw, resynthesize, keep_Manipulation, more_options$
