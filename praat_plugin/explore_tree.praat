# Opens a tree model in the Demo window, against the F0 of the selected Sound if there is one.

form pyf0: Explore tree model
    sentence Tree_file_(empty_=_the_selected_TextGrid)
    sentence Tiers_(top_down;_empty_=_automatic)
    sentence Definition_file_(optional)
    sentence Python_model_(optional;_it_is_run)
    sentence More_options
endform

include procedures/request.proc
include procedures/explorer.proc

@pyf0_begin: "explore_tree"
@pyf0_word: tree_file$
@pyf0_word: definition_file$
@pyf0_word: python_model$
@pyf0_word: tiers$
@pyf0_line: "options", more_options$
@pyf0_explore
