"""Comparison tables, their export, and plots."""
