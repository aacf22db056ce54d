"""Drives the stages from a file, as the service drives them from a broker."""
