"""The server's addresses: the page and its parts, the actions, and the exported map and report."""

import json
import logging
from collections.abc import Awaitable, Callable
from functools import cache, partial
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import FileResponse, JSONResponse, PlainTextResponse, Response
from starlette.routing import Route

from geotrans.editing.errors import UnmatchedError
from geotrans.editor.errors import MalformedError, RefusedError
from geotrans.editor.fields import Fields
from geotrans.editor.views import View, Views
from geotrans.editor.workspace import Workspace
from geotrans.errors import GeotransError
from geotrans.exporters.webmap.scripts import drawing_script, drawing_style, joined_scripts, leaflet_script

_ASSETS = Path(__file__).parent / "assets"
_STYLES = ("layout.css", "panel.css", "figures.css")
_EXPORTED = ("map.html", "report.html")
_WAIT_SECONDS = 25.0

Endpoint = Callable[[Request], Awaitable[Response]]
Action = Callable[[Fields], Any]


def make_app(workspace: Workspace, token: str) -> Starlette:
    """Every address is fixed here. None takes a path from a request."""
    views = Views(workspace)
    parts: dict[str, tuple[str, Callable[[], str]]] = {
        "/": ("text/html", lambda: _asset("page.html").replace("{token}", token)),
        "/leaflet.js": ("text/javascript", leaflet_script),
        "/editor.js": ("text/javascript", _script),
        "/editor.css": ("text/css", lambda: drawing_style() + "".join(map(_asset, _STYLES))),
        "/city": ("application/json", cache(lambda: _json(views.city()))),
    }

    def with_state(action: Action, asked: Fields) -> dict[str, Any]:
        view = View.of(asked.part("view"))  # first, so that a bad request changes nothing
        return (action(asked) or {}) | {"state": views.state(view)}

    async def wait_for_news(asked: Fields) -> None:
        if asked.has("seen"):
            await workspace.bulletin.wait(asked.whole("seen"), _WAIT_SECONDS)

    routes = [
        *(Route(path, _part(kind, text)) for path, (kind, text) in parts.items()),
        *(Route(f"/exported/{name}", _exported(workspace, name)) for name in _EXPORTED),
        *(
            Route(f"/{name}", _answering(partial(with_state, action)), methods=["POST"])
            for name, action in workspace.actions.items()
        ),
        Route("/state", _answering(partial(with_state, lambda _: None), wait_for_news), methods=["POST"]),
        Route("/preview", _answering(partial(_preview, workspace)), methods=["POST"]),
    ]
    return Starlette(routes=routes)


def _answering(action: Action, first: Callable[[Fields], Awaitable[None]] | None = None) -> Endpoint:
    """The action runs on a thread, so that a slow one holds up no other."""

    async def endpoint(request: Request) -> Response:
        try:
            asked = _fields(await request.body())
            if first:
                await first(asked)
            return Response(
                await run_in_threadpool(lambda: _json(action(asked))), media_type="application/json"
            )
        except RefusedError as error:
            return JSONResponse({"refused": str(error)}, error.status)
        except UnmatchedError as error:
            return JSONResponse({"refused": _sentence(error)}, RefusedError.status)
        except GeotransError as error:  # such as a full disk
            return JSONResponse({"refused": str(error)}, 500)
        except Exception as error:
            logging.getLogger(__name__).exception("The editor could not answer %s", request.url.path)
            return JSONResponse({"refused": f"geotrans failed at that: {error!r}."}, 500)

    return endpoint


def _preview(workspace: Workspace, asked: Fields) -> dict[str, Any]:
    """A drag passes over many impossible places, and none of them is an error yet."""
    try:
        return workspace.preview(asked)
    except UnmatchedError as error:
        return {"impossible": _sentence(error)}


def _part(media_type: str, text: Callable[[], str]) -> Callable[[Request], Response]:
    return lambda request: Response(text(), media_type=media_type)


def _exported(workspace: Workspace, name: str) -> Callable[[Request], Response]:
    def endpoint(request: Request) -> Response:
        folder = workspace.exports.last.folder
        if folder is None or not (folder / name).is_file():
            return PlainTextResponse("Export a scenario first.", 404)
        # Its scripts are inline, so it runs apart from the editor, with no way to reach any server.
        policy = "sandbox allow-scripts allow-modals; connect-src 'none'"
        return FileResponse(folder / name, headers={"Content-Security-Policy": policy})

    return endpoint


def _fields(body: bytes) -> Fields:
    try:
        return Fields(json.loads(body))
    except (ValueError, RecursionError) as error:
        raise MalformedError("The request is not JSON.") from error


def _json(value: Any) -> str:
    return json.dumps(value, separators=(",", ":"), allow_nan=False)


def _sentence(error: Exception) -> str:
    return f"{str(error)[:1].upper()}{str(error)[1:]}."


def _script() -> str:
    """The editor's names have a scope of their own, inside that of the drawing code."""
    return f'(() => {{\n"use strict";\n{drawing_script()}{{\n{joined_scripts(_ASSETS)}start();\n}}\n}})();\n'


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")
