"""The temperature stream: half-cycles, their creep, and the damage that it does."""
