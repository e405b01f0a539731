"""Numbers held as text, and missing and wild values."""
