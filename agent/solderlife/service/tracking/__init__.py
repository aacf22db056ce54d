"""From the journal to figures. The agent and every reader run this same code on the same rows."""
