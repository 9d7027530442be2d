# For other people's scripts. Its arguments never change:
#     runScript: ".../plugin_pyf0/fit.praat", model$, options$
# Options are spelt as on the command line. It leaves a PitchTier, a TextGrid and a Table selected,
# and a Sound too with --resynthesize.

form pyf0: Fit
    sentence Model fujisaki
    sentence Options
endform

include procedures/request.proc
include procedures/explorer.proc

@pyf0_begin: "fit"
@pyf0_word: model$
@pyf0_runWith: options$
@pyf0_editIfAsked
