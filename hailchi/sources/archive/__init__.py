"""What was fetched or imported, kept on this computer."""
