"""Changes a board.toml that a person has edited, and keeps their keys and comments.

The agent never imports this folder, and so never loads tomlkit.
"""
