"""The public functions that need no model, each in the file of its name."""
