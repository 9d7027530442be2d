# Runs a model over a prosodic tree, after estimating its parameters if there is a control file.

form pyf0: Run tree model
    sentence Tree_file_(empty_=_the_selected_TextGrid)
    sentence Tiers_(top_down;_empty_=_automatic)
    sentence Definition_file_(optional)
    sentence Control_file_(optional)
    optionmenu Built_in_model 1
        option japanese
        option pauses
    sentence Python_model_(optional;_it_is_run)
    optionmenu Solver 1
        option coordinate
        option least-squares
    boolean Draw 1
    boolean Resynthesize 1
    boolean Keep_Manipulation 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "tree"
@pyf0_word: tree_file$
@pyf0_word: definition_file$
@pyf0_word: control_file$
@pyf0_word: built_in_model$
@pyf0_word: python_model$
@pyf0_word: solver$
@pyf0_word: tiers$
@pyf0_finish: draw, resynthesize, keep_Manipulation, more_options$
