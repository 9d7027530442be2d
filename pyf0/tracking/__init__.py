"""From a sound to an F0 track that can be trusted.

`tracker` lists the steps and their modules. `stretches` tracks chosen parts only, and `candidates` gives each frame's
other values. `cleaning` finds gross errors in any track, and `frames` hands the rest to the fitters.
"""
