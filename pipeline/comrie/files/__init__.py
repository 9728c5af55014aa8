"""Writing files safely: atomic writes, locks, checksums and CSV."""
