"""Symbolic execution of the flat form, which merges paths where they meet."""
