"""What the course changes in a Jupyter server. ``pvbtutor lab`` and Binder both load this."""

import os
from typing import Any

from pvbtutor.course.folder.saving import keep_panels_as_pictures

UPLOAD_BYTES = 200_000_000
ENVELOPE_BYTES = 100_000  # more than the rest of the message that carries a file
UPLOAD_MINUTES = 30


def configure(server: Any) -> None:
    server.contents_manager.register_pre_save_hook(keep_panels_as_pictures)
    # A panel's upload is one websocket message. A user's own settings take precedence.
    settings = server.web_app.settings
    largest = settings.setdefault("websocket_max_message_size", UPLOAD_BYTES + ENVELOPE_BYTES)
    # The browser cannot answer a ping while it is sending, and Jupyter would wait only 90 s.
    if not settings.get("websocket_ping_timeout"):
        settings.setdefault("ws_ping_timeout", UPLOAD_MINUTES * 60_000)
    os.environ["PVBTUTOR_UPLOAD_LIMIT"] = str(largest - ENVELOPE_BYTES)  # kernels inherit it


# The two names that Jupyter looks for in an extension.
_load_jupyter_server_extension = configure


def _jupyter_server_extension_points() -> list[dict[str, str]]:
    return [{"module": __name__}]
