# In the TextGrid editor: plays the contour of the tiers as they now stand, and makes its PitchTier.

include procedures/request.proc
include procedures/editor.proc

@pyf0_fromEditor: "synth", "--play"
