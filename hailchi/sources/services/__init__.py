"""Clients of the web services. None has been tried against the live service."""
