"""Remaining solder-joint life from temperature and charging-time streams."""
