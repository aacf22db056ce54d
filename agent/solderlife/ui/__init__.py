"""`solderlife ui`: a local page on which a designer tries a board under a use.

server → routes → workbench, which holds the work: designs and uses, read from uploads.
page/ draws it, and fields reads what was typed. All figures come from `planning`.
"""
