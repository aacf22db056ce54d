"""What the families share to recognise a footprint: its pads, its name, and kinds to refuse."""
