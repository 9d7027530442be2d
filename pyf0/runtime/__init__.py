"""Running work: workers, threads, progress and stopping.

`workers` runs each file's `task` in a `worker_pool`, whose other end is `worker_process`. `threads` shares the blocks
of one sound. `cores` says how many of either may run, and `processes` starts another Python.
Work names its stages in `progress`, which `progress_bar` shows. `stopping` lets the user end it.
"""
