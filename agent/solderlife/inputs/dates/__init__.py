"""The parser of written dates and times, which files and messages share."""
