# Track pitch for other people's scripts, so its three fields never change. --pitch-object gives a Pitch.

form pyf0: Track pitch
    real Pitch_floor_(Hz,_0_=_automatic) 0
    real Pitch_top_(Hz,_0_=_automatic) 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "pitch"
@pyf0_field: "pitch_floor", "", if pitch_floor = 0 then "" else string$ (pitch_floor) fi
@pyf0_field: "pitch_top", "", if pitch_top = 0 then "" else string$ (pitch_top) fi
@pyf0_runWith: more_options$
