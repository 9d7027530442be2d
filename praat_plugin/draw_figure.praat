# Draws a fit as a figure for a paper, and saves it if asked. Select the fit's TextGrid and the original Sound.

form pyf0: Draw figure
    optionmenu Width 2
        option column (84 mm)
        option page (174 mm)
        option selection in the Picture window
    optionmenu Sound_as 1
        option waveform
        option spectrogram
        option none
    optionmenu Scale 1
        option Hz
        option semitones
    real left_Time_range_(s) 0
    real right_Time_range_(s) 0 (= all)
    sentence Tiers_(empty_=_up_to_four)
    boolean Greyscale 0
    boolean Title 1
    natural Page 1
    optionmenu Save 1
        option no
        option PDF
        option EPS
        option SVG
        option PNG
    sentence Save_to_(empty_=_ask)
    sentence Fit_file_(empty_=_the_TextGrid)
    sentence More_options
endform

include procedures/request.proc

if save$ <> "no"
    ending$ = "." + replace_regex$ (save$, ".", "\L&", 0)
    @pyf0_browse: save_to$, "write", "Save the figure", "figure" + ending$
    save_to$ = pyf0_browse.path$
    if not index_regex (save_to$, "(?i\" + ending$ + ")$")
        save_to$ += ending$
    endif
endif

@pyf0_begin: "figure"
@pyf0_word: fit_file$
@pyf0_word: save_to$
@pyf0_text: "--width", extractWord$ (width$, "")
@pyf0_text: "--signal", sound_as$
@pyf0_switch: "--scale=semitones", scale$ = "semitones"
@pyf0_unlessZero: "--start", left_Time_range
@pyf0_unlessZero: "--end", right_Time_range
@pyf0_text: "--tiers", tiers$
@pyf0_switch: "--grey", greyscale
@pyf0_switch: "--title=none", not title
@pyf0_number: "--page", page
@pyf0_runWith: more_options$
