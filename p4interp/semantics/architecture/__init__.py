"""How a program meets its architecture. `p4interp.plugin` exports the public part."""
