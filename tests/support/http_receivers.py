"""A real HTTP server on loopback that stands in for a chat service or an OAuth2 token endpoint."""

import json
import select
import socket
import socketserver
import threading
from base64 import b64decode, b64encode
from http.server import BaseHTTPRequestHandler, HTTPServer
from urllib.parse import parse_qsl, unquote_plus

import standardwebhooks


class Hook:
    """Keeps each body in `.bodies`, and answers with `.status` and `.reply`."""

    tls, reply_headers = None, ()

    def __init__(self):
        self.bodies, self.status, self.reply = [], 200, {}

    def answer(self, headers, body):
        return self.status, self.reply

    @property
    def chat(self):
        """The settings that send notices here."""
        return {"urls": [f"json://127.0.0.1:{self.port}/hook"]}

    @property
    def notices(self):
        return ["{title} {message}".format(**json.loads(body)) for body in self.bodies]

    def __enter__(self):
        hook = self

        class Handler(BaseHTTPRequestHandler):
            def do_POST(self):
                hook.bodies.append(body := self.rfile.read(int(self.headers["Content-Length"])).decode())
                status, reply = hook.answer(self.headers, body)
                self.send_response(status)
                for header in hook.reply_headers:
                    self.send_header(*header)
                self.end_headers()
                self.wfile.write((reply if isinstance(reply, str) else json.dumps(reply)).encode())

            def log_message(self, *arguments):
                pass

        self._server = HTTPServer(("127.0.0.1", 0), Handler)
        if self.tls:
            self._server.socket = self.tls.wrap_socket(self._server.socket, server_side=True)
        self.port = self._server.server_port
        threading.Thread(target=self._server.serve_forever, args=(0.01,), daemon=True).start()
        return self

    def __exit__(self, *error):
        self._server.shutdown()
        self._server.server_close()


class WebhookReceiver(Hook):
    """Keeps in `.events`, by id, each event that it has verified and taken.

    `refuses` gets each event, and gives the status to refuse it with, if any.
    """

    SECRET = f"whsec_{b64encode(b'hush' * 8).decode()}"

    def __init__(self):
        super().__init__()
        self.events, self.refuses = {}, lambda event: None

    def settings(self, **changes):
        url = f"http://127.0.0.1:{self.port}/hush-path?token=hush-token"
        return {"url": url, "secret": self.SECRET, "backoff": 0} | changes

    def answer(self, headers, body):
        try:
            event = standardwebhooks.Webhook(self.SECRET).verify(body, dict(headers))
        except standardwebhooks.WebhookVerificationError:
            return 401, ""
        if status := self.refuses(event):
            return status, ""
        self.events.setdefault(headers["webhook-id"], event)
        return 200, ""

    def stories(self):
        """By episode, the type and day of each event, in the order of their arrival."""
        found = {}
        for event in self.events.values():
            data = event["data"]
            found.setdefault(data["episode"]["id"], []).append((event["type"], data["day"]))
        return found


class TokenEndpoint(Hook):
    """Issues `.issued`. `.valid` has those of them that a mail server should take."""

    SECRET = "client-s3cret~/+"

    def __init__(self, basic=False, lifetime=3600, length=20):
        super().__init__()
        self.basic, self.lifetime, self.length = basic, lifetime, length
        self.issued, self.valid = [], set()

    def settings(self, **changes):
        url = f"{'https' if self.tls else 'http'}://127.0.0.1:{self.port}/token"
        return {"token_url": url, "client_id": "app", "client_secret": self.SECRET, "scope": "mail"} | changes

    def answer(self, headers, body):
        if self.reply:
            return self.status, self.reply
        form = dict(parse_qsl(body))
        given = f"{form.get('client_id')}:{form.get('client_secret')}"
        if self.basic:
            given = b64decode(headers.get("Authorization", "").removeprefix("Basic ")).decode()
        if (unquote_plus(given) if self.basic == "encoded" else given) != f"app:{self.SECRET}":
            return 401, {"error": "invalid_client", "error_description": f"Unknown: {given}"}
        if (form["grant_type"], form["scope"]) != ("client_credentials", "mail"):
            return 400, {"error": "invalid_scope"}
        token = f"t0ken-{self.port}-{len(self.issued)}".ljust(self.length, "x")
        self.issued.append(token)
        self.valid.add(token)
        return 200, {"access_token": token, "token_type": "Bearer", "expires_in": self.lifetime}


class Proxy(socketserver.ThreadingTCPServer):
    """Tunnels each CONNECT to its port on loopback, and keeps the ports in `.tunnels`."""

    daemon_threads = True

    def __init__(self):
        super().__init__(("127.0.0.1", 0), None)
        self.url, self.tunnels = f"http://127.0.0.1:{self.server_address[1]}", []
        threading.Thread(target=self.serve_forever, args=(0.01,), daemon=True).start()

    def __exit__(self, *error):
        self.shutdown()
        self.server_close()

    def finish_request(self, client, address):
        with client.makefile("rb", buffering=0) as request:
            self.tunnels.append(port := int(request.readline().split()[1].rpartition(b":")[2]))
            while request.readline().strip():
                pass
        with socket.create_connection(("127.0.0.1", port)) as server:
            client.sendall(b"HTTP/1.1 200 OK\r\n\r\n")
            while data := (source := select.select([client, server], [], [])[0][0]).recv(65536):
                (server if source is client else client).sendall(data)
