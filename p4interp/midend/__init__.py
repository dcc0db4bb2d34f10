"""The typed IR made simple, for the back ends and the analyses: the flat form, then a CFG."""
