# In the TextGrid editor: plays and draws the contour of the tiers as they now stand, and renews its PitchTier.

include procedures/request.proc
include procedures/editor.proc

@pyf0_fromEditor: "play", "--play --plot"
