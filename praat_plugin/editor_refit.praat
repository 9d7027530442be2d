# In the TextGrid editor: fits again from the tiers as they now stand, and plays and draws the result.

include procedures/request.proc
include procedures/editor.proc

@pyf0_fromEditor: "refit", "--play --plot"
