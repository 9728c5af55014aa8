"""Benchmarks of accuracy and speed. docs/benchmarks.md gives the method and the commands."""
