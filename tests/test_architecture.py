"""Imports run one way, and the agent leaves the heavy libraries to the training tools."""

import ast
from pathlib import Path

AGENT = Path(__file__).parent.parent / "agent" / "solderlife"
STAGES = ("screen", "channel", "temperature", "charge_time", "forecast")
OUTSIDE_WORLD = {"paho", "sqlite3", "socket", "time", "typer", "rich"}
TOO_HEAVY = {"solderlife_training", "scipy", "pandas", "numba", "jax", "matplotlib", "pickle"}
DRIVERS = {"cli", "service", "store", "views", "playback", "readers", "payloads", "config"}


def imports(folder):
    for path in [*(AGENT / folder).rglob("*.py"), *AGENT.glob(f"{folder or '*'}.py")]:
        for node in ast.walk(ast.parse(path.read_text())):
            if isinstance(node, ast.Import):
                yield from ((path, alias.name.split(".")) for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                yield from ((path, [*node.module.split("."), a.name]) for a in node.names)


def test_the_agent_stays_light():
    found = list(imports(""))
    assert len(found) > 100
    assert [(path, name) for path, name in found if name[0] in TOO_HEAVY] == []


def test_stages_know_nothing_of_brokers_databases_or_clocks():
    for stage in STAGES:
        for path, name in imports(stage):
            assert name[0] not in OUTSIDE_WORLD, path
            assert not (name[0] == "solderlife" and name[1] in DRIVERS), path
