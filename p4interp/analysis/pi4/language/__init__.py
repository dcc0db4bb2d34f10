"""The type language and the core calculus, as text and as trees."""
