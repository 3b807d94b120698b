"""Results as sentences and as tables of text."""
