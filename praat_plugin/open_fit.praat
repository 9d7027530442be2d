# Opens a fit file or a .PAC, .momel or .intsint file, on the selected Sound if there is one.

form pyf0: Open a fit
    comment Leave a path empty to browse for it.
    sentence File
    boolean Draw 1
    boolean Resynthesize 1
    boolean Keep_Manipulation 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "synth"
@pyf0_browse: file$, "read", "Choose a .json, .PAC, .momel or .intsint file", ""
@pyf0_word: pyf0_browse.path$
@pyf0_finish: draw, resynthesize, keep_Manipulation, more_options$
