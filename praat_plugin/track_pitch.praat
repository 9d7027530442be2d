# Track pitch for other people's scripts, so its three fields never change. --pitch-object gives a Pitch.

form pyf0: Track pitch
    real Pitch_floor_(Hz,_0_=_automatic) 0
    real Pitch_top_(Hz,_0_=_automatic) 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "pitch"
@pyf0_unlessZero: "--pitch-floor", pitch_floor
@pyf0_unlessZero: "--pitch-top", pitch_top
@pyf0_runWith: more_options$
