"""The files of a temperature channel with a board. Only such a channel loads this."""

from solderlife.life.board.assembly import assemble, rebuilt, stored
from solderlife.life.board.part_kinds import Assembly
from solderlife.life.parts.board import Board
from solderlife.monitoring.kinds.kind import Contents, checksum

#: By the checksum of the stored board, so that all channels and threads share one.
_assemblies: dict[str, Assembly] = {}
_MOST_ASSEMBLIES = 64


def board_files(board: Board) -> dict[str, bytes]:
    """By role: all that the channel is built from."""
    assembly = assemble(board)
    file, networks = stored(assembly)
    _keep(checksum(file), assembly)
    return {"board": file} | {f"network {n}": network for n, network in enumerate(networks, 1)}


def stored_assembly(key: str, contents: Contents) -> Assembly:
    return _assemblies.get(key) or _keep(key, rebuilt(contents(key), contents))


def _keep(key: str, assembly: Assembly) -> Assembly:
    if len(_assemblies) >= _MOST_ASSEMBLIES:
        _assemblies.clear()
    return _assemblies.setdefault(key, assembly)
