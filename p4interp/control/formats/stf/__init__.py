"""STF, the test format of p4c. See docs/testing.md.

A test case is a list of the commands in `model`. `reader` makes one from text, and `printer` makes
text from one. `setup` runs its commands for the control plane, and `builder` writes such commands.
"""
