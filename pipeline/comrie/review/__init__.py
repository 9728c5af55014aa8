"""A curator's decisions: the ledgers that hold them, and the ways they get there."""
