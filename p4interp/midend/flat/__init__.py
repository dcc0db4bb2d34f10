"""The flat form: calls inlined, aggregates split into bit vectors, control flow structured.

The compiler and both checkers read it. It assumes nothing of Python, but for the functions behind
`HostCall` and `Fail`, which a back end only has to call.
"""
