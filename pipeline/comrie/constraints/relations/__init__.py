"""Relations: pairs of values that should be equal, between tables or against a text or a law."""

from comrie.constraints.relations import kinds  # noqa: F401  (they register themselves)
