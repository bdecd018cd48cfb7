"""Columns of values, and walks over arrays of parents."""
