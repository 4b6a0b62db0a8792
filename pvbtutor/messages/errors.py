"""The errors and the warning that pvbtutor raises about a study."""


class StudyError(ValueError):
    """The data or the options cannot answer the question.

    The message is the ``problem`` followed by the ``remedy``. The subclasses mark the causes that
    a script may want to tell apart.

    Parameters
    ----------
    problem : str
        What is wrong.
    remedy : str, optional
        What the user can do about it.

    Examples
    --------
    >>> try:
    ...     pvb.Study.from_counts(s1=0, r1=0, u1=0, s0=0, r0=0, u0=0)
    ... except pvb.StudyError as error:
    ...     print(error.problem)
    All six counts are zero, so the study has no patients.
    """

    def __init__(self, problem: str = "", remedy: str = "") -> None:
        super().__init__(f"{problem} {remedy}" if remedy else problem)
        self.problem, self.remedy = problem, remedy


class OptionError(StudyError):
    """An argument is invalid, or does not go with another one.

    Examples
    --------
    >>> try:
    ...     pvb.bg(pvb.datasets.spect(), level=95)
    ... except pvb.OptionError:
    ...     print("The level must be a proportion.")
    The level must be a proportion.
    """


class ReadingError(StudyError):
    """A file or one of its columns cannot be read without guessing.

    Examples
    --------
    >>> rows = pd.DataFrame({"scan": ["pos", "neg", "maybe"], "biopsy": [1, 0, 1]})
    >>> try:
    ...     pvb.Study(rows, test="scan", disease="biopsy")
    ... except pvb.ReadingError:
    ...     print("One result is neither positive nor negative.")
    One result is neither positive nor negative.
    """


class PositivityError(StudyError):
    """Nobody was verified in a group of patients for which the method needs verified patients.

    Examples
    --------
    >>> study = pvb.Study.from_counts(s1=30, r1=20, u1=0, s0=0, r0=0, u0=450)
    >>> try:
    ...     pvb.bg(study)
    ... except pvb.PositivityError as error:
    ...     print(error.problem)
    No test-negative was verified, so the data say nothing about disease among them.
    """


class TooLargeError(StudyError):
    """A file or a model is larger than pvbtutor can handle in reasonable time and memory.

    Examples
    --------
    >>> rows = pd.DataFrame({"T": [0, 1] * 150, "D": [0, 0, 1] * 100})
    >>> rows["ward"] = [f"ward {n}" for n in range(300)]
    >>> study = pvb.Study(rows, test="T", disease="D")
    >>> try:
    ...     pvb.ebg(study, covariates=["ward"])
    ... except pvb.TooLargeError:
    ...     print("There are too many wards for one model.")
    There are too many wards for one model.
    """


class PVBWarning(UserWarning):
    """A result has notes. The warning holds the same words as ``result.notes``.

    Examples
    --------
    >>> import warnings
    >>> with warnings.catch_warnings(action="ignore", category=pvb.PVBWarning):
    ...     result = pvb.em(pvb.datasets.spect(), interval=None)
    >>> [note.kind for note in result.notes]
    ['not_identified']
    """
