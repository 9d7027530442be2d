# Makes the track that pyf0 would fit, so that it can be corrected first.

form pyf0: Track pitch
    comment A Pitch holds other candidates too, to choose from in Praat's Pitch editor.
    optionmenu Result 1
        option PitchTier
        option Pitch
    optionmenu Tracker 1
        option swiftf0
        option praat
    real Pitch_floor_(Hz,_0_=_automatic) 0
    real Pitch_top_(Hz,_0_=_automatic) 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "pitch"
@pyf0_switch: "--pitch-object", result$ = "Pitch"
@pyf0_text: "--tracker", tracker$
@pyf0_unlessZero: "--pitch-floor", pitch_floor
@pyf0_unlessZero: "--pitch-top", pitch_top
@pyf0_runWith: more_options$
