"""Whole networks of hosts and switches, in namespaces of their own. See docs/net.md."""
