# The contour of the tones in a tier called Intsint, in any key and range.

form pyf0: Synthesize INTSINT tones
    comment The tones T M B H S L U D stand on a point tier called Intsint.
    real Key_(Hz,_0_=_as_fitted) 0
    real Range_(octaves,_0_=_as_fitted) 0
    boolean Play 1
    boolean Draw 1
    boolean Resynthesize 1
    boolean Keep_Manipulation 0
    sentence More_options
endform

include procedures/request.proc

@pyf0_begin: "synth"
@pyf0_text: "--model", "intsint"
@pyf0_unlessZero: "--key", key
@pyf0_unlessZero: "--range", range
@pyf0_switch: "--play", play
@pyf0_finish: draw, resynthesize, keep_Manipulation, more_options$
