"""Running work: worker processes, cores, progress and stopping."""
