"""The one table reader, for events and claims alike: any usual file in, cells of text out."""
