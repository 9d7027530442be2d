"""Many recordings: who they are, their conditions, the output folder, and one run.

The recordings  `discovery` finds a `job` for each, less pyf0's `own_files`. `conditions`, `speakers` and
                `speaker_estimation` describe them.
The folder      `output_folder` does all writing, and `record` remembers it; `old_records` reads earlier versions'.
                `recent_folders` is for Praat's forms.
The user's work `corrections` stores it, from `checking` and `edited_tiers`. `earlier_work` finds whose it is, and
                `apply_corrections` uses it.
A run           `fits` has the whole course: `plans` chooses the jobs, `runs` gives those that are out of date to
                `tasks` and `figures`, and `tables` and `run_paragraph` write the results. `single_fit` needs no folder.
"""
