"""The native engine: a program as C, compiled and linked with the run-time library in `library/`.

`generation` writes the C, `build` compiles it, and `engine` runs it on the switch's one state,
which `state` shares with Python. See docs/native.md.
"""
