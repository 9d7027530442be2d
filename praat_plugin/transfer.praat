# Puts the melody of one selected recording on the other.

form pyf0: Transfer melody
    comment Select two Sounds, and their TextGrids if you have them.
    optionmenu Melody_of 1
        option the upper one in the list
        option the lower one in the list
    sentence Tier_(empty_=_automatic)
    boolean Move_into_the_new_register 1
    boolean Take_the_durations_too 0
    boolean Play 1
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "transfer"
@pyf0_word: if melody_of = 1 then "upper" else "lower" fi
@pyf0_word: string$ (play)
@pyf0_text: "--tier", tier$
@pyf0_tick: "--register", move_into_the_new_register
@pyf0_switch: "--durations", take_the_durations_too
@pyf0_runWith: more_options$
