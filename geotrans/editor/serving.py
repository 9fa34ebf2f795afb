"""Runs the editor's server on this machine's loopback address."""

import os
import socket
import sys
import time
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from secrets import token_urlsafe
from threading import Thread

import uvicorn

from geotrans.editor.app import make_app
from geotrans.editor.guard import Guard
from geotrans.editor.opening import open_plan
from geotrans.editor.workspace import Workspace
from geotrans.errors import InputError

LOOPBACK = "127.0.0.1"
# While figures are worked out, a drag waits for the interpreter this long at each of its many small steps.
_SWITCH_SECONDS = 0.0002


@contextmanager
def serving(path: Path, port: int = 0, config: Path | None = None) -> Iterator[str]:
    """Serve a plan or a city until the block ends, and give the page's address. Port 0 takes a free one."""
    with ExitStack() as stack:
        listener = stack.enter_context(_listen(port))
        workspace = stack.enter_context(closing(Workspace.of(open_plan(path, config))))
        token, port = token_urlsafe(24), listener.getsockname()[1]
        app = Guard(make_app(workspace, token), token, port)
        settings = uvicorn.Config(
            app, log_config=None, access_log=False, lifespan="off", ws="none", http="h11", loop="asyncio",
            proxy_headers=False, server_header=False, timeout_keep_alive=600, timeout_graceful_shutdown=1,
        )  # fmt: skip
        server = uvicorn.Server(settings)
        thread = Thread(target=server.run, args=([listener],), daemon=True)
        stack.callback(sys.setswitchinterval, sys.getswitchinterval())
        sys.setswitchinterval(_SWITCH_SECONDS)
        thread.start()
        try:
            while thread.is_alive() and not server.started:
                time.sleep(0.01)
            yield f"http://{LOOPBACK}:{port}/?token={token}"
        finally:
            server.should_exit = True
            workspace.bulletin.close()
            thread.join()


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"Cannot listen on port {port}: {os.strerror(error.errno or 0)}. Give another --port, or none."
        ) from error
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each small answer waits 40 ms
    return listener
