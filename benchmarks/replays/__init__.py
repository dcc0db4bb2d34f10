"""The workloads that are replayed, and all that can replay them."""
