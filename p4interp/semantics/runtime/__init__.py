"""The state of a switch, and what the intrinsics do to it.

An engine may hold this state in memory of its own, so it has two narrow forms. What packets change
lies in mappings named `cells`, which an engine may replace with views of its memory: so keep no
reference to one, and assign a cell again after changing it. What only the control plane changes
is `Observable`, so that an engine can keep a copy.
"""
