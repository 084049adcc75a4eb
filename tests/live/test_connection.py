import asyncio
import socket

from tornado import httpserver, netutil, web, websocket

from zcourse.live.connection import NoDelay, ZMQChannelsWebsocketConnection


def test_the_socket_sends_at_once_and_jupyter_still_connects(monkeypatch):
    monkeypatch.setattr(ZMQChannelsWebsocketConnection, "connect", lambda self: "connected")
    monkeypatch.setattr(NoDelay.websocket_handler, "klass", websocket.WebSocketHandler)

    class Handler(websocket.WebSocketHandler):
        def open(self):
            link = self.ws_connection.stream.socket
            before = link.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
            result = NoDelay(websocket_handler=self).connect()
            after = link.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)
            self.write_message(f"{bool(before)} {result} {bool(after)}")

    async def ask():
        (port,) = netutil.bind_sockets(0, "127.0.0.1")
        server = httpserver.HTTPServer(web.Application([("/", Handler)]))
        server.add_socket(port)
        page = await websocket.websocket_connect(f"ws://127.0.0.1:{port.getsockname()[1]}/")
        answer = await page.read_message()
        page.close()
        server.stop()
        return answer

    assert asyncio.run(ask()) == "False connected True"
