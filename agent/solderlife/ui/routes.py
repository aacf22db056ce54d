"""The page's requests. Each step answers with the page's regions, or with one message."""

from collections.abc import Callable
from functools import partial
from urllib.parse import urlsplit

import flask
from flask import Response, request
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from solderlife.core.errors import InputError, SolderlifeError
from solderlife.inputs.logs import LogOptions
from solderlife.inputs.options import ModelOptions
from solderlife.ui import edits, fields
from solderlife.ui.downloads import download
from solderlife.ui.page import POLICY, SCRIPT, regions, whole_page
from solderlife.ui.uploads import LARGEST_BYTES, MOST_FILES, Upload, without_folders
from solderlife.ui.uses import UseFiles, examples, profile_text, signals_of
from solderlife.ui.workbench import OutdatedError, Workbench
from solderlife.views.words import visible

_OWN_NAMES = ("127.0.0.1", "localhost")
_HEADERS = {
    "Content-Security-Policy": f"{POLICY}; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
}
#: Enough for a mission profile of 200 lines.
_MOST_FIELDS = 5000


def application(bench: Workbench) -> flask.Flask:
    app = flask.Flask(__name__, static_folder=None)
    app.config.update(MAX_CONTENT_LENGTH=LARGEST_BYTES, MAX_FORM_PARTS=_MOST_FIELDS)
    app.before_request(_refuse_other_sites)
    app.after_request(_with_headers)
    app.register_error_handler(Exception, partial(_message, app))

    def shown() -> Response:
        work = bench.work
        found = regions(work, bench.finished_plan(work), request.args.get("part", ""))
        return flask.jsonify(regions=found)

    def step(name: str) -> Response:
        if name not in _STEPS:
            flask.abort(404)
        _STEPS[name](bench)
        return shown()

    @app.get("/")
    def page() -> bytes:
        work = bench.work
        return whole_page(regions(work, bench.finished_plan(work), ""))

    @app.get("/page.js")
    def script() -> Response:
        return flask.send_file(SCRIPT, "text/javascript")

    @app.get("/advice")
    def advice() -> Response:
        bench.plan(bench.work)
        return shown()

    @app.get("/progress")
    def progress() -> Response:
        return flask.jsonify(step=bench.progress._asdict(), plan=bench.plan_progress._asdict())

    @app.get("/download/<name>")
    def file(name: str) -> Response:
        if (contents := download(bench, name)) is None:
            raise InputError(f"there is no {name[:60]} yet")
        headers = {"Content-Disposition": "attachment"}
        return Response(contents, mimetype="application/octet-stream", headers=headers)

    app.get("/regions")(shown)
    app.post("/step/<name>")(step)
    return app


def _refuse_other_sites() -> None:
    """Any web site can make a browser call loopback, even under the site's own name."""
    host, origin = request.headers.get("Host", ""), request.headers.get("Origin")
    is_link = request.method == "GET" and request.path == "/"
    site = request.headers.get("Sec-Fetch-Site", "none")
    if (
        urlsplit(f"//{request.host}").hostname not in _OWN_NAMES
        or origin not in (None, f"http://{host}")
        or not (is_link or site in ("none", "same-origin"))
    ):
        flask.abort(403, "This page answers only to itself, at 127.0.0.1 or localhost.")


def _with_headers(response: Response) -> Response:
    response.headers.update(_HEADERS)
    return response


def _message(app: flask.Flask, error: Exception) -> tuple[Response, int]:
    if isinstance(error, RequestEntityTooLarge):
        text, status = f"That is over the page's limit of {LARGEST_BYTES >> 20:,} MiB.", 413
    elif isinstance(error, HTTPException):
        text, status = error.description or error.name, error.code or 400
    elif isinstance(error, OutdatedError):
        text, status = "The design has changed meanwhile. Ask again.", 409
    elif isinstance(error, SolderlifeError | OSError):
        text, status = str(error), 422
    else:
        app.logger.exception("A request has failed.")
        text, status = "solderlife has failed; its terminal says why. Your work is kept.", 500
    return flask.jsonify(error=visible(without_folders(text))), status


def _uploads(name: str, most: int = 1) -> list[Upload]:
    files = [each for each in request.files.getlist(name) if each.filename]
    if len(files) > most:
        raise InputError("drop one file at a time" if most == 1 else f"drop at most {most} files")
    return [Upload(each.filename or "", each.stream) for each in files]


def _text(name: str) -> str:
    return request.form.get(name, "").strip()


def _read_design(bench: Workbench) -> None:
    file, bom = (next(iter(_uploads(name)), None) for name in ("file", "bom"))
    bench.read_design(file, bom, _text("variant") or None)


def _pick_example(bench: Workbench) -> None:
    if not (path := examples().get(_text("name"))):
        raise InputError("there is no such example")
    bench.read_use(UseFiles.of_text(path.read_text("utf-8")), LogOptions(), ModelOptions())


def _type_profile(bench: Workbench) -> None:
    signals = signals_of(bench.work.boards)
    columns = {x.key: request.form.getlist(x.key) for x in fields.cycle_fields(signals)}
    cycles = []
    for row in range(len(columns["low_c"])):
        cells = {key: column[row] for key, column in columns.items() if row < len(column)}
        try:
            cycles.append(fields.read_cycle(signals, cells))
        except InputError as error:
            raise InputError(f"line {row + 1}, {error}") from None
    text = profile_text(_text("title") or "typed profile", filter(None, cycles))
    bench.read_use(UseFiles.of_text(text), LogOptions(), ModelOptions())


def _set_goal(bench: Workbench) -> None:
    bench.set_goal(*fields.read_goal(bench.work.goal, bench.work.cycle, request.form))


_STEPS: dict[str, Callable[[Workbench], None]] = {
    "design": _read_design,
    "board": lambda bench: bench.edit_design(partial(edits.of_the_board, request.form)),
    "use": lambda b: b.drop_use(_uploads("file", MOST_FILES), *fields.read_flags(request.form)),
    "example": _pick_example,
    "profile": _type_profile,
    "goal": _set_goal,
    "correct": lambda bench: bench.edit_design(partial(edits.correction, request.form)),
    "describe": lambda bench: bench.edit_design(partial(edits.description, request.form)),
    "try": lambda bench: bench.try_change(request.form.get("name", "")),
    "undo": Workbench.undo,
    "keep": lambda bench: bench.keep(_text("name")),
    "open": lambda bench: bench.open_variant(_text("name")),
    "remove": lambda bench: bench.remove_variant(_text("name")),
}
