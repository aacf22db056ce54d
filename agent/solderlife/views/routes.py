"""Which address gives what."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

import msgspec

from solderlife.views import metrics
from solderlife.views.live import channel_page, list_page, missing_page
from solderlife.views.stored import StoredChannels

HTML, JSON = "text/html; charset=utf-8", "application/json"

Query = Mapping[str, str]


class Answer(NamedTuple):
    status: int
    content_type: str
    #: In pieces, so that a large one that many requests share is not copied for each.
    body: tuple[bytes, ...]


def plain(status: int, message: str) -> Answer:
    return Answer(status, "text/plain; charset=utf-8", (f"{message}\n".encode(),))


def health(source: StoredChannels) -> Answer:
    state = source.health()
    return Answer(200 if state.get("ok", True) else 503, JSON, (msgspec.json.encode(state),))


def _list(source: StoredChannels, query: Query) -> Answer:
    return Answer(200, HTML, (list_page(source.snapshot(), source.health(), query),))


def _channel(source: StoredChannels, query: Query) -> Answer:
    name = query.get("name", "")
    if (view := source.view(name)) is None:
        return Answer(404, HTML, (missing_page(name, source.health()),))
    view = view._replace(summary=source.snapshot().linked(view.summary))
    return Answer(200, HTML, (channel_page(view, source.health()),))


def _api(source: StoredChannels, query: Query) -> Answer:
    return Answer(200, JSON, (source.snapshot().json,))


def _metrics(source: StoredChannels, query: Query) -> Answer:
    body = (metrics.health_metrics(source.health()), source.snapshot().metrics)
    return Answer(200, metrics.CONTENT_TYPE, body)


#: The routes that read channels. `/healthz` does not, and so never waits behind them.
ROUTES: dict[str, Callable[[StoredChannels, Query], Answer]] = {
    "/": _list,
    "/channel": _channel,
    "/api/channels": _api,
    "/metrics": _metrics,
}
