"""Across many claims: parties, the money, and losses against the book."""
