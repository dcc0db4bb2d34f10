"""The public home of `P4Switch`. The code is in `p4interp.dataplane.net`."""
