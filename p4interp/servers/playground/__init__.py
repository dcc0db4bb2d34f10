"""The browser interface. See docs/playground.md.

`server` hands out the `assets` and the `menu`, reads `requests`, and runs each job in one of the
`workers`. The page itself is in `page/`.
"""
