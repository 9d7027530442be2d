"""A mark for large objects that stay as they were made."""


class Unchanging:
    """Marks a class whose objects the editor writes to its state on disk only once."""
