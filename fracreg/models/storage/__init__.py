"""The formats of saved results, and their migrations."""
