# The contour of the selected TextGrid's edited tiers, on the selected Sound if there is one.

form pyf0: Synthesize from edited tiers
    sentence Model_(empty_=_the_last_in_the_TextGrid)
    boolean Play 1
    boolean Draw 1
    boolean Resynthesize 1
    boolean Keep_Manipulation 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "synth"
@pyf0_text: "--model", model$
@pyf0_switch: "--play", play
@pyf0_finish: draw, resynthesize, keep_Manipulation, more_options$
