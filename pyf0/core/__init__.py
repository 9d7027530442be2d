"""Plain immutable data, the model protocol, units, metrics and errors."""
