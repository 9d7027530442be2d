# Steps through the fits that a folder's summary flags, drawing each and opening its objects.

form pyf0: Review flagged fits
    comment The summary is MODEL.summary.tsv in the output folder; leave it empty to browse.
    sentence Summary
    natural Start_at 1
    boolean Step_through 1
endform

include procedures/request.proc

plugin$ = defaultDirectory$
@pyf0_browse: summary$, "read", "Choose MODEL.summary.tsv", ""
summary$ = pyf0_browse.path$
current = start_at
repeat
    @pyf0_beginAlone: "review"
    pyf0_beginAlone.plugin$ = plugin$
    @pyf0_word: summary$
    @pyf0_word: string$ (current)
    @pyf0_run
    flagged = number (pyf0_carryOut.request$)
    choice = 1
    if step_through and flagged
        beginPause: "pyf0: Review"
            comment: "Fit " + string$ (current) + " of " + string$ (flagged) + " is in the Picture, Info and Objects windows."
        choice = endPause: "Stop here", "Keep, next", "Next", 3, 1
    endif
    for i to pyf0_readAnswer.results * (choice = 3)
        nocheck removeObject: pyf0_readAnswer.result [i]
    endfor
    current += 1
until choice = 1 or current > flagged
