"""Offline tools that build and calibrate the models. The commands are the interface."""
