"""The language server. See docs/editors.md.

`servers.editing` knows the answers. Here, `workspace` decides which program each open file belongs
to, `session` keeps the snapshots up to date, `checkers` runs SafeP4 and Π4 on save, `server` has a
handler for each message, and `messages` speaks the protocol's terms.
"""
