"""From a use to a decision: whether a goal is met, the test that proves it, and what would help.

use (a log or a mission profile) → year (played until it has settled)
→ lifetimes (the forecast, counted from new) → assessment (the verdict's figures)
→ study, which adds the demonstration in a chamber and what would help (advice/)
"""
