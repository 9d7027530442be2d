# Writes stimuli along one or two parameters of the selected fit, and an ExperimentMFC.

form pyf0: Continuum along a fit
    comment Select the Sound and its fit's TextGrid. A parameter: hz@3=90:140
    sentence Parameter
    natural Steps 7
    sentence Second_parameter_(optional)
    natural Its_steps 3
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

@pyf0_begin: "continuum_of_fit"
@pyf0_browse: folder$, "folder", "Choose a folder for the stimuli", ""
@pyf0_word: pyf0_browse.path$
if index_regex (second_parameter$, "\S")
    @pyf0_text: "--vary", parameter$ + "," + second_parameter$
    @pyf0_text: "--steps", string$ (steps) + "," + string$ (its_steps)
else
    @pyf0_text: "--vary", parameter$
    @pyf0_number: "--steps", steps
endif
@pyf0_text: "--experiment", experiment$
@pyf0_text: "--responses", responses$
@pyf0_text: "--question", question$
@pyf0_number: "--repetitions", repetitions
@pyf0_runWith: more_options$
