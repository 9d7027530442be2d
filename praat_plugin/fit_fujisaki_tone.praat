# Fits the model "fujisaki-tone" to the selected objects.

form pyf0: Fit Fujisaki with tone commands
    sentence Syllable_tier_(empty_=_automatic)
    natural Most_commands_(a_syllable) 2
    real Penalty_(higher_=_fewer_commands) 4.5
    boolean Draw 1
    boolean Resynthesize 1
    boolean Keep_Manipulation 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "fit"
@pyf0_word: "fujisaki-tone"
@pyf0_text: "--tier", syllable_tier$
@pyf0_number: "--most-commands", most_commands
@pyf0_number: "--penalty", penalty
@pyf0_finish: draw, resynthesize, keep_Manipulation, more_options$
