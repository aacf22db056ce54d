"""The long-running agent: from the broker to the database, and figures back to the broker."""
