"""From the tree of a P4_14 program to that of a P4_16 program for V1Model.

The section names in comments are those of the P4_14 specification, version 1.0.5. Where it leaves
room, the translation means what p4c's does. `program` puts the parts together.
"""
