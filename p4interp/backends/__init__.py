"""Engines that turn the CFG into code."""
