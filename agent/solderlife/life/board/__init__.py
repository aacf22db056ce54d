"""The temperature channel. It follows a board, and a single joint is a board of one part.

assembly (a model for each kind of part) → channel → damage_state (heat, groups, causes) → report
"""
