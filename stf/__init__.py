"""The Simple Test Framework: its parser, its runner and the `test` command."""
