"""Which table is which, and which of its columns and rows hold what."""
