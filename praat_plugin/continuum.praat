# Writes stimuli in equal steps from one selected rendition's melody to the other's, and an ExperimentMFC.

form pyf0: Continuum between two
    comment Select two Sounds with their TextGrids, or a Sound and a PitchTier.
    optionmenu Start_from_the_sound_of 1
        option the upper one in the list
        option the lower one in the list
    natural Steps 7
    sentence Tier_(empty_=_automatic)
    boolean Move_the_other_into_its_register 0
    boolean Change_the_durations_too 0
    optionmenu Experiment 1
        option identification
        option discrimination
    sentence Responses_(with_commas)
    sentence Question
    natural Repetitions 5
    sentence Folder_(empty_=_browse)
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "continuum"
@pyf0_browse: folder$, "folder", "Choose a folder for the stimuli", ""
@pyf0_word: pyf0_browse.path$
@pyf0_word: if start_from_the_sound_of = 1 then "upper" else "lower" fi
@pyf0_number: "--steps", steps
@pyf0_text: "--tier", tier$
@pyf0_switch: "--register", move_the_other_into_its_register
@pyf0_switch: "--durations", change_the_durations_too
@pyf0_text: "--experiment", experiment$
@pyf0_text: "--responses", responses$
@pyf0_text: "--question", question$
@pyf0_number: "--repetitions", repetitions
@pyf0_runWith: more_options$
