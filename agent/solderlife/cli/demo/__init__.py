"""`solderlife demo`: watch the agent work, with nothing to set up."""

from typing import Annotated

import typer


def command(
    seconds: Annotated[
        float, typer.Option(min=0, max=3600, help="How long the demo takes, in seconds.")
    ] = 18,
) -> None:
    """Play five generated years of a tram to the agent, live over a broker on this machine."""
    from solderlife.cli.demo.display import closing_words, showing
    from solderlife.cli.demo.play import Play
    from solderlife.cli.demo.rig import running_rig

    with running_rig() as rig, showing() as show:
        play = Play(rig)
        play.run(seconds, show)
    print(closing_words(play))
