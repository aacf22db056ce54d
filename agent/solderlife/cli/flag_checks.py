"""Checks that need the words of the command line, so that no flag is ignored unnoticed."""

import inspect
import sys
from collections import Counter
from pathlib import Path
from typing import Any, get_args

from typer.core import TyperCommand

from solderlife.core.errors import InputError


class CheckedCommand(TyperCommand):
    """A second path is refused, since the user expects both to be read or written.

    For any other flag the last value holds, with a warning: scripts override defaults in that way.
    """

    def parse_args(self, ctx: Any, args: list[str]) -> list[str]:
        given = Counter(word.partition("=")[0] for word in args)
        known = {flag for option in self.params for flag in option.opts}
        # The options cannot tell the default model from the same model given by name.
        if {"--model", "--board"} <= known & given.keys():
            raise InputError("give --model or --board, not both; a board names its parts' models")
        for option in self.params:
            count = sum(given[flag] for flag in option.opts if flag.startswith("-"))
            if count < 2 or option.multiple or getattr(option, "is_flag", False):
                continue
            repeated = f"{option.opts[0]} takes one value, and was given {count} times"
            if self._takes_path(str(option.name)):
                raise InputError(f"{repeated}; run the command once for each")
            print(f"Warning: {repeated}; only the last is used.", file=sys.stderr)
        return super().parse_args(ctx, args)

    def _takes_path(self, name: str) -> bool:
        assert self.callback is not None
        annotated = inspect.signature(self.callback, eval_str=True).parameters[name].annotation
        kind = next(iter(get_args(annotated)), annotated)
        return Path in (kind, *get_args(kind))
