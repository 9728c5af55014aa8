"""Positions, checked by their printed distance from a place and by other tables that list them."""
