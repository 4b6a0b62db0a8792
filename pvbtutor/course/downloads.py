"""Hand a file to the learner's browser, so that a lesson need not write to disk."""

from base64 import b64encode
from typing import TYPE_CHECKING

from pvbtutor.messages.display import as_text

if TYPE_CHECKING:
    from IPython.display import HTML


def download_link(name: str, text: str) -> "HTML":
    """Return a link that saves ``text`` as a file called ``name``."""
    from IPython.display import HTML

    address = "data:application/octet-stream;base64," + b64encode(text.encode()).decode()
    return HTML(f'<a download="{as_text(name)}" href="{address}">Download {as_text(name)}</a>')
