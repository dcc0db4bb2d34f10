"""The psa architecture."""
