"""Hand a file to the learner's browser, so that a lesson need not write to disk."""

from typing import TYPE_CHECKING

from pvbtutor.messages.display import as_text, data_address

if TYPE_CHECKING:
    from IPython.display import HTML


def download_link(name: str, text: str) -> "HTML":
    """Return a link that saves ``text`` as a file called ``name``.

    Parameters
    ----------
    name : str
        The name that the browser suggests for the file.
    text : str
        The file's content, which is saved as UTF-8.

    Returns
    -------
    IPython.display.HTML
        A link that a notebook shows, and that holds the whole file.

    Examples
    --------
    >>> from pvbtutor.course import download_link
    >>> "Download counts.csv" in download_link("counts.csv", "T,D,n").data
    True
    """
    from IPython.display import HTML

    address = data_address("application/octet-stream", text.encode())
    return HTML(f'<a download="{as_text(name)}" href="{address}">Download {as_text(name)}</a>')
