"""Symbolic execution of the flat form, which merges paths where they meet.

`executor` runs a program on `terms` and `bits`, and leaves a `record` of what the outside world
may choose. `solver` decides questions about terms. `search` finds a packet and the `setup` of a
switch for a wanted condition, and `trial` runs them on the evaluator.
"""
