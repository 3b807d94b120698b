"""Files as people save them, web services and the archive, all ending in one table of events."""
