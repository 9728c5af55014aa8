"""Relations: pairs of values that should be equal, between tables or against a text or a law."""
