"""The web server. It answers only on the loopback address, and only to its own page or a script that has its token.

The page's own files are the same for everyone, and need no token.
"""

import errno
import secrets
import socket
from collections.abc import Awaitable, Callable
from pathlib import Path

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import Response
from starlette.routing import Route

from chiptalk.apps.studio.opening.files import LARGEST_UPLOAD
from chiptalk.apps.studio.routes import Reply, error_reply, reply_to
from chiptalk.apps.studio.session import Session
from chiptalk.support.errors import OutputError

LOOPBACK, USUAL_PORT = "127.0.0.1", 5220
LARGEST_REQUEST = 4 << 20  # bytes; an upload may be larger
STATIC = Path(__file__).with_name("static")
MEDIA_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Cache-Control": "no-store",
    "Referrer-Policy": "strict-origin",  # the page's first address holds the token
}
NO_TOKEN = (
    "The studio needs its token. Open the whole address that `chiptalk studio` printed, with its ?token= part."
    " The token is new each time the studio starts."
)
Handler = Callable[[Request, bytes], Response]


def listening_socket(port: int | None) -> socket.socket:
    """If no port is given, it listens on the usual one, or on any free one if that is taken."""
    try:
        listener = socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return listening_socket(0)
        cause = "it is in use" if error.errno == errno.EADDRINUSE else (error.strerror or str(error)).lower()
        raise OutputError(f"Cannot listen on port {port}: {cause}. Give another --port, or leave it out.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # or each answer would wait 40 ms for an ACK
    return listener


def application(session: Session, port: int, token: str) -> Starlette:
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}
    files = {path.name: path for path in STATIC.iterdir() if path.suffix in MEDIA_TYPES}

    def page(request: Request, _: bytes) -> Response:
        if (path := files.get(request.path_params["name"] or "index.html")) is None:
            return _error("There is no such page.", 404)
        return Response(path.read_bytes(), media_type=MEDIA_TYPES[path.suffix])

    def api(request: Request, body: bytes) -> Response:
        return _response(
            reply_to(session, request.method, request.url.path.removeprefix("/api/"), request.query_params, body)
        )

    return Starlette(
        routes=[
            Route("/api/upload", _guarded(api, hosts, token, LARGEST_UPLOAD), methods=["POST"]),
            Route("/api/{path:path}", _guarded(api, hosts, token, LARGEST_REQUEST), methods=["GET", "POST"]),
            Route("/{name:path}", _guarded(page, hosts, None, LARGEST_REQUEST), methods=["GET"]),
        ]
    )


def _guarded(
    handler: Handler, hosts: set[str], token: str | None, most_bytes: int
) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        try:
            if _is_foreign(request, hosts):
                response = _error("The studio answers only its own page, at its own address.", 403)
            elif token is not None and not _has_token(request, token):
                response = _error(NO_TOKEN, 401)
                response.headers["WWW-Authenticate"] = "Bearer"
            elif (body := await _body(request, most_bytes)) is None:
                response = _error(f"That is larger than the limit of {most_bytes >> 20} MiB.", 413)
            else:
                response = await run_in_threadpool(handler, request, body)
        except ClientDisconnect:
            response = _error("The connection was closed before the whole request had come.", 400)
        response.headers.update(HEADERS)
        return response

    return endpoint


def _is_foreign(request: Request, hosts: set[str]) -> bool:
    """Another site may link to the page, but may not reach anything behind it."""
    host, origin = request.headers.get("host", "").lower(), request.headers.get("origin")
    is_from_elsewhere = request.headers.get("sec-fetch-site") in ("cross-site", "same-site") and request.url.path != "/"
    return host not in hosts or origin not in (None, f"http://{host}") or is_from_elsewhere


def _has_token(request: Request, token: str) -> bool:
    """It may come as `?token=`, or in an Authorization header after the word `Bearer` or, as for Jupyter, `token`."""
    offered = [request.query_params.get("token", "")]
    scheme, _, credentials = request.headers.get("authorization", "").partition(" ")
    if scheme.lower() in ("bearer", "token"):
        offered.append(credentials.strip())
    return any(secrets.compare_digest(each.encode(), token.encode()) for each in offered)


async def _body(request: Request, most_bytes: int) -> bytes | None:
    if int(request.headers.get("content-length", 0)) > most_bytes:
        return None
    body = bytearray()
    async for block in request.stream():
        body += block
        if len(body) > most_bytes:
            return None
    return bytes(body)


def _error(message: str, status: int) -> Response:
    return _response(error_reply(message, status))


def _response(reply: Reply) -> Response:
    return Response(reply.body, reply.status, dict(reply.headers))
