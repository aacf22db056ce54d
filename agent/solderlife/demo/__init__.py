"""`solderlife demo`: the real agent and a real broker, on data that is generated."""
