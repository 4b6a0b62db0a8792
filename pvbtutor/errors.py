"""The one error and the one warning that pvbtutor raises about a study."""


class StudyError(ValueError):
    """The data or the options cannot answer the question. The message says why, and what to do."""


class PVBWarning(UserWarning):
    """A result comes with a doubt. The same words are in ``result.notes``."""
