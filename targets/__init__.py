"""The architectures that come with p4interp, one package each."""
