"""The temperature channel. It follows a board, and a single joint is a board of one part.

assembly (a model for each kind of part) → channel → heating (loads) → damage_state
(a track for each temperature path, with its groups and causes) → report
"""
