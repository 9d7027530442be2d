# Mean contours, measures and differences by condition, for a folder of recordings with TextGrids.

form pyf0: Summarize a study
    comment Leave the first two empty to browse, or to get the last output folder.
    sentence Input_folder
    sentence Output_folder
    sentence TextGrid_folder_(optional)
    sentence Tier
    sentence Join_intervals_across_(a_tier,_or_file)
    sentence Compare_by_(such_as_focus,tone)
    sentence File_names_(such_as_{speaker}-{focus})
    sentence Table_of_conditions_(optional)
    sentence Speakers_(one,_folder_or_prefix)
    optionmenu Model 1
        option none
        # The installer lists here: an option for each model
    boolean Draw 1
    boolean Open_the_page 1
    sentence More_options
endform

include procedures/request.proc
include procedures/recent_folders.proc

@pyf0_beginAlone: "summarize"
@pyf0_browse: input_folder$, "folder", "Choose the folder of recordings", ""
input_folder$ = pyf0_browse.path$
@pyf0_word: input_folder$
@pyf0_outputFolder: input_folder$, output_folder$, more_options$, 1
@pyf0_word: pyf0_outputFolder.path$
@pyf0_word: string$ (open_the_page)
@pyf0_text: "--textgrid", textGrid_folder$
@pyf0_text: "--tier", tier$
@pyf0_text: "--across", join_intervals_across$
@pyf0_text: "--by", compare_by$
@pyf0_text: "--condition-pattern", file_names$
@pyf0_text: "--conditions", table_of_conditions$
@pyf0_text: "--speakers", speakers$
@pyf0_switch: "--model=" + model$, model > 1
@pyf0_switch: "--plot", draw
@pyf0_runWith: more_options$
