# Opens the global values of a fit in the Demo window.

form pyf0: Explore a fit
    sentence Fit_file_(empty_=_the_selected_TextGrid)
    sentence Model_(empty_=_the_last_in_the_TextGrid)
    sentence More_options
endform

include procedures/request.proc
include procedures/explorer.proc

@pyf0_begin: "explore_fit"
@pyf0_word: fit_file$
@pyf0_word: model$
@pyf0_line: "options", more_options$
@pyf0_explore
