# Fits the model "momel" to the selected objects.

form pyf0: Fit MOMEL
    optionmenu Method 1
        option refined
        option classic
    boolean Split_at_pauses 1
    boolean Targets_and_profile_as_objects 1
    boolean Microprosody_in_resynthesis 0
    boolean Draw 1
    boolean Resynthesize 1
    boolean Keep_Manipulation 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "fit"
@pyf0_word: "momel"
@pyf0_text: "--method", method$
@pyf0_switch: "--no-split", not split_at_pauses
@pyf0_switch: "--target-tier", targets_and_profile_as_objects
@pyf0_switch: "--microprosody", microprosody_in_resynthesis
@pyf0_finish: draw, resynthesize, keep_Manipulation, more_options$
