"""Settles damaged positions by their printed distance from a place, and by other listings of them."""

from comrie.localize.position.results import settle_positions

__all__ = ["settle_positions"]
