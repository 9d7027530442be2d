# Opens the fits of a folder in the editor, worst first. Every change is saved, and enters the tables.

form pyf0: Check a fitted folder
    comment The output folder of Fit a folder; leave it empty for the last, or to browse.
    sentence Output_folder
    sentence Model_(if_several_were_fitted)
    sentence Start_at_(empty_=_where_you_stopped)
endform

include procedures/request.proc
include procedures/recent_folders.proc
include procedures/explorer.proc

@pyf0_beginAlone: "check_folder"
@pyf0_fittedFolder: output_folder$
@pyf0_word: pyf0_fittedFolder.path$
@pyf0_word: model$
@pyf0_word: start_at$
@pyf0_explore
