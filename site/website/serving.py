"""A server for looking at the built site, on this computer only."""

import functools
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

from . import BuildError


class Handler(SimpleHTTPRequestHandler):
    # Windows can have .js down as plain text, which a browser will not run as a module.
    extensions_map = {".js": "text/javascript", ".css": "text/css"}

    def end_headers(self) -> None:
        self.send_header("Cache-Control", "no-cache")  # so that a new build shows
        super().end_headers()

    def log_message(self, format: str, *args: object) -> None:
        pass


class Server(ThreadingHTTPServer):
    request_queue_size = 64


def server(folder: Path, port: int, handler: type[Handler] = Handler) -> Server:
    """Port 0 is any that is free."""
    try:
        return Server(("127.0.0.1", port), functools.partial(handler, directory=str(folder)))
    except (OSError, OverflowError) as error:
        raise BuildError(f"Port {port} cannot be used ({error}). Choose another: --port") from None
