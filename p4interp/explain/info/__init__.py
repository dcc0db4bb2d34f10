"""What `p4interp info` says of a program: its parts, and its graph."""
