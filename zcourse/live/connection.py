"""The server's link between a page and its kernel, set to send each message at once."""

from typing import Any

from jupyter_server.services.kernels.connection.channels import ZMQChannelsWebsocketConnection


class NoDelay(ZMQChannelsWebsocketConnection):
    """A ``kernel_websocket_connection_class`` with TCP_NODELAY.

    A move of a slider ends with a short message, and the page sends no other move until it has
    that. Left alone, TCP holds a short message back for some 40 ms in the hope of more.
    """

    def connect(self) -> Any:
        self.websocket_handler.set_nodelay(True)
        return super().connect()
