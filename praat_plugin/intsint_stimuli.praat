# Writes three series of the stimuli A0 to A4 of Hirst, Nicolas and Espesser, and an ExperimentMFC for rating them.

form pyf0: INTSINT stimuli
    comment Leave a path empty to browse for it.
    sentence Folder
    sentence Unit_tier_(empty_=_pauses)
    integer Seed 1
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "stimuli"
@pyf0_browse: folder$, "folder", "Choose a folder for the stimuli", ""
@pyf0_word: pyf0_browse.path$
@pyf0_text: "--tier", unit_tier$
@pyf0_number: "--seed", seed
@pyf0_runWith: more_options$
