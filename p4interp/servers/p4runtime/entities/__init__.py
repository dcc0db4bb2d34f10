"""For each kind of `Entity`, a reader and writer in front of the control plane."""
