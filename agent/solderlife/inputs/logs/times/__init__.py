"""The times of a whole log: the order of its dates and rows, and the logger's clock."""
