"""Replacements for Sage's own methods, and the public functions that put them in place."""
