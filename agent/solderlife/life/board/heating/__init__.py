"""Parts that a load heats, or that follow a second sensor. Only a board with [[heat]] loads this.

signal (a load's samples, and its gaps) → rise (the temperature of one source) → merger (in step
with the sensor) → record (what a forecast and an edit need to know of the past)
"""
