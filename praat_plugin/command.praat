# Runs any command of pyf0, for other people's scripts. Its arguments never change:
#     runScript: ".../plugin_pyf0/command.praat", command$, options$
# It works on the selected objects, or on the files that options$ names, and leaves its results selected.
# Options are spelt as in the shell.

form pyf0: Command
    sentence Command models
    sentence Options
endform

include procedures/request.proc
include procedures/explorer.proc

@pyf0_begin: command$
@pyf0_runWith: options$
@pyf0_editIfAsked
