# Fits the ticked models, and any that other packages add, to the same frames.
# A new model gets no tick box, since people's scripts give these fields by position.

form pyf0: Compare models
    sentence Syllable_tier_(empty_=_automatic)
    boolean Fujisaki 1
    boolean Fujisaki_tone 1
    boolean Qta 1
    boolean Td 1
    boolean Am 1
    boolean Momel 1
    boolean Intsint 1
    # The installer lists here: the models of other packages
    boolean Held_out_error 1
    boolean Draw 1
    boolean Resynthesize 1
    sentence More_options
endform

include procedures/request.proc

unticked$ = ""
unticked$ += if fujisaki then "" else " fujisaki" fi
unticked$ += if fujisaki_tone then "" else " fujisaki-tone" fi
unticked$ += if qta then "" else " qta" fi
unticked$ += if td then "" else " td" fi
unticked$ += if am then "" else " am" fi
unticked$ += if momel then "" else " momel" fi
unticked$ += if intsint then "" else " intsint" fi
@pyf0_begin: "compare"
@pyf0_word: unticked$
@pyf0_text: "--tier", syllable_tier$
@pyf0_switch: "--folds=0", not held_out_error
@pyf0_finish: draw, resynthesize, 0, more_options$
