# Registers the menus, and nothing else.

# Praat 7 asks before a script writes a file or starts a program. The twins that the installer makes ask up front,
# for call_python.praat, which does that work for all commands. Only a menu leads to them.
asking$ = if praatVersion >= 7000 then "asking_" else "" fi

@soundMenus: "Sound"
@soundMenus: "LongSound"
@recordingMenu: "Pitch", "", ""
@recordingMenu: "PitchTier", "", ""
@recordingMenu: "Pitch", "TextGrid", ""
@recordingMenu: "PitchTier", "TextGrid", ""

@menu: "TextGrid", "", ""
@tierItems
@item: "Help on pyf0", "help.praat"

Add menu command: "Objects", "New", "pyf0", "", 0, ""
Add menu command: "Objects", "New", "Fit a folder...", "", 1, asking$ + "fit_folder.praat"
Add menu command: "Objects", "New", "Check a fitted folder...", "", 1, asking$ + "check_folder.praat"
Add menu command: "Objects", "New", "Review flagged fits...", "", 1, asking$ + "review.praat"
Add menu command: "Objects", "New", "Summarize a study...", "", 1, asking$ + "summarize.praat"
Add menu command: "Objects", "New", "Train on a folder...", "", 1, asking$ + "train.praat"
Add menu command: "Objects", "New", "Open a fit...", "", 1, asking$ + "open_fit.praat"
Add menu command: "Objects", "New", "Draw figure...", "", 1, asking$ + "draw_figure.praat"
Add menu command: "Objects", "New", "Run tree model...", "", 1, asking$ + "tree.praat"
Add menu command: "Objects", "New", "Explore tree model...", "", 1, asking$ + "explore_tree.praat"
Add menu command: "Objects", "New", "Explore a fit...", "", 1, asking$ + "explore_fit.praat"
Add menu command: "Objects", "New", "Check pyf0", "", 1, "check.praat"
Add menu command: "Objects", "New", "Update pyf0...", "", 1, "update.praat"
Add menu command: "Objects", "New", "Uninstall pyf0...", "", 1, "uninstall.praat"
Add menu command: "Objects", "New", "Help on pyf0", "", 1, asking$ + "help.praat"

Add menu command: "SoundEditor", "Edit", "pyf0: Fit selection...", "", 0, asking$ + "editor_fit.praat"
Add menu command: "TextGridEditor", "Edit", "pyf0: Fit selection...", "", 0, asking$ + "editor_fit.praat"
Add menu command: "TextGridEditor", "Edit", "pyf0: Play edited fit", "", 0, asking$ + "editor_play.praat"
Add menu command: "TextGridEditor", "Edit", "pyf0: Refit from edited values", "", 0, asking$ + "editor_refit.praat"

procedure soundMenus: .kind$
    @recordingMenu: .kind$, "", ""
    @recordingMenu: .kind$, "Pitch", ""
    @recordingMenu: .kind$, "PitchTier", ""
    @recordingMenu: .kind$, "TextGrid", ""
    @recordingMenu: .kind$, "Pitch", "TextGrid"
    @recordingMenu: .kind$, "PitchTier", "TextGrid"
endproc

procedure recordingMenu: .first$, .second$, .third$
    @menu: .first$, .second$, .third$
    @item: "Edit F0 and fit", "edit.praat"
    @item: "Compare models...", "compare.praat"
    # The installer lists here: a menu item for each model
    if .second$ = "TextGrid" or .third$ = "TextGrid"
        @item: "Refit from edited tiers...", "refit_tiers.praat"
        @tierItems
    else
        @item: "Explore tree model...", "explore_tree.praat"
    endif
    if endsWith (.first$, "Sound")
        @item: "Transfer melody...", "transfer.praat"
        @item: "Continuum between two...", "continuum.praat"
        if .second$ = "TextGrid" or .third$ = "TextGrid"
            @item: "Continuum along a fit...", "continuum_of_fit.praat"
        endif
        @item: "INTSINT stimuli A0 to A4...", "intsint_stimuli.praat"
    endif
    if endsWith (.first$, "Sound") and .second$ = ""
        @item: "Open a fit on this Sound...", "open_fit.praat"
    endif
    if endsWith (.first$, "Sound") and (.second$ = "" or .second$ = "TextGrid")
        @item: "Track pitch...", "track.praat"
    endif
    @item: "Help on pyf0", "help.praat"
endproc

procedure tierItems
    @item: "Draw figure...", "draw_figure.praat"
    @item: "Synthesize from edited tiers...", "synthesize_tiers.praat"
    @item: "Synthesize INTSINT tones...", "synthesize_tones.praat"
    @item: "Explore a fit...", "explore_fit.praat"
    @item: "Predict from labels...", "predict.praat"
    @item: "Run tree model...", "tree.praat"
    @item: "Explore tree model...", "explore_tree.praat"
endproc

procedure menu: .first$, .second$, .third$
    Add action command: .first$, 0, .second$, 0, .third$, 0, "pyf0 -", "", 0, ""
    .last$ = "pyf0 -"
endproc

procedure item: .title$, .script$
    Add action command: menu.first$, 0, menu.second$, 0, menu.third$, 0, .title$, menu.last$, 1, asking$ + .script$
    menu.last$ = .title$
endproc
