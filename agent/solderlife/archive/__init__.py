"""`replay` of many logs: finding them, and playing them on many processes or machines."""
