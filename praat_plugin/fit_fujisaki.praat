# Fits the model "fujisaki" to the selected objects.

form pyf0: Fit Fujisaki
    optionmenu Method 1
        option search
        option narusawa
    positive Alpha_(1/s) 3.0
    positive Beta_(1/s) 20.0
    real Penalty_(higher_=_fewer_commands) 4.5
    sentence Word_or_phrase_tier_(optional)
    boolean Octave_repair 1
    boolean Draw 1
    boolean Resynthesize 1
    boolean Keep_Manipulation 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "fit"
@pyf0_word: "fujisaki"
@pyf0_text: "--method", method$
@pyf0_number: "--alpha", alpha
@pyf0_number: "--beta", beta
@pyf0_number: "--penalty", penalty
@pyf0_text: "--tier", word_or_phrase_tier$
@pyf0_switch: "--no-octave-repair", not octave_repair
@pyf0_finish: draw, resynthesize, keep_Manipulation, more_options$
