"""What would help: a milder use, another design, or a guess that is checked."""
