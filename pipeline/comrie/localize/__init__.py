"""Weighs readings against all the evidence, and applies decisions. Nothing else writes a status."""

from comrie.localize.steps import localize

__all__ = ["localize"]
