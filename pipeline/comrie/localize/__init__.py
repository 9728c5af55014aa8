"""Weighs readings against the evidence, names the wrong cells, and applies decisions."""

from comrie.localize.judgement import judge

__all__ = ["judge"]
