"""One state for Python and C.

What packets change moves into C, and Python gets views of it. What the control plane changes stays
in Python, and C gets a copy that hears of each change. What is small is lent to C for a run.
"""
