"""Which cell a relation's conflict points to, and what becomes of it."""
