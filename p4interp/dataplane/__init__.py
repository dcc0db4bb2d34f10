"""Where packets come from and go to: text, captures, interfaces and whole networks."""
