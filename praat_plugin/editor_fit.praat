# In a Sound, LongSound or TextGrid editor: fits the selection, and keeps its times.

form pyf0: Fit selection
    optionmenu Model 1
        # The installer lists here: an option for each model
    sentence Tier_(empty_=_automatic)
    boolean Draw 1
    boolean Resynthesize 1
    boolean Keep_Manipulation 0
    sentence More_options
endform

include procedures/request.proc
include procedures/editor.proc

@pyf0_copySelection
@pyf0_beginOnCopies: "fit"
@pyf0_word: model$
@pyf0_text: "--tier", tier$
@pyf0_switch: "--plot", draw
@pyf0_switch: "--resynthesize", resynthesize
@pyf0_switch: "--keep-manipulation", keep_Manipulation
@pyf0_runOnCopies: more_options$
