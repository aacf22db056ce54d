"""Many units at once, from logs or from agents: their ranking, what to swap, and the spares."""
