"""One step of the browser's history for each thing that the user does.

Streamlit adds a step whenever the address changes, so also when a page only completes its own with the defaults.
A script that a page draws would come too late for the first of these.
"""

from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_SCRIPT = b"""<script>{
    let hasActed = false;
    for (const event of ["pointerdown", "keydown", "input"]) addEventListener(event, () => { hasActed = true }, true);
    history.pushState = (...entry) => {
        History.prototype[hasActed ? "pushState" : "replaceState"].apply(history, entry);
        hasActed = false;
    };
}</script>"""


class BackButton:
    """Adds the script to the end of Streamlit's one HTML file."""

    def __init__(self, app: ASGIApp) -> None:
        self.app = app

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        if scope.get("method") != "GET" or scope["path"].count("/") != 1:
            await self.app(scope, receive, send)
            return
        is_html = False

        async def send_with_script(message: Message) -> None:
            nonlocal is_html
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                # Only a file has an ETag, and labdb's plain pages allow no script.
                is_html = headers.get("content-type", "").startswith("text/html") and "etag" in headers
                if is_html:
                    del headers["content-length"]
            elif is_html and not message.get("more_body"):
                message["body"] += _SCRIPT
            await send(message)

        unpacked = [(name, value) for name, value in scope["headers"] if name != b"accept-encoding"]
        await self.app({**scope, "headers": unpacked}, receive, send_with_script)
