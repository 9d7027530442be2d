"""Running work: files in worker processes (`workers`), blocks of a sound in `threads`, `progress` and `stopping`."""
