"""Turn what a user chose, with flags or with controls, into a study and a request."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from pvbtutor.messages.errors import OptionError
from pvbtutor.messages.remedies import option
from pvbtutor.reading.coding.stated import Missing
from pvbtutor.reading.table import Table, heading_key
from pvbtutor.roles import ROLES
from pvbtutor.running.request import Request
from pvbtutor.study import Study

# The roles that go to an analysis, and not to the study.
FOR_ANALYSES = [name for name, role in ROLES.items() if role.group in ("comparison", "follow-up")]


def study_and_request(
    table: Table,
    request: Request,
    *,
    columns: Mapping[str, Hashable | None],
    positive: Mapping[Any, Sequence[Any]],
    negative: Mapping[Any, Sequence[Any]],
    indeterminate: Mapping[Any, Sequence[Any]],
    missing: Missing,
    order: Sequence[str],
    direction: str,
) -> tuple[Study, Request]:
    """Build the study, and complete ``request`` with the columns to compare and their codes.

    ``columns`` has the column for each key of ``ROLES``, or None. The other arguments are those
    of ``Study``, except that ``positive`` and ``negative`` may also code the second test and the
    second reference standard.
    """
    roles: dict[str, Any] = dict(columns)
    further = {name: roles.pop(name) for name in FOR_ANALYSES}
    codes: dict[str, Any] = {
        owner: {"positive": {}, "negative": {}} for owner in ("study", "other", "second")
    }
    for side, given in (("positive", positive), ("negative", negative)):
        for column, values in given.items():
            owner = next((r for r in ("other", "second") if _same(column, columns[r])), "study")
            codes[owner][side][column] = values
    _require_free_columns(columns, request.covariates)
    study = Study(
        table,
        **roles,
        **codes["study"],
        indeterminate=indeterminate or None,
        missing=missing,
        order=order or None,
        direction=direction,
    )
    return study, replace(
        request, **further, other_codes=codes["other"], second_codes=codes["second"]
    )


def _same(first: Hashable | None, second: Hashable | None) -> bool:
    return first is not None and second is not None and heading_key(first) == heading_key(second)


def _require_free_columns(
    columns: Mapping[str, Hashable | None], covariates: Sequence[Hashable]
) -> None:
    """Refuse a column for a covariate or a further analysis if it is in use already."""
    uses = [("a covariate", name) for name in covariates]
    uses += [(ROLES[key].noun, columns[key]) for key in FOR_ANALYSES]
    for use, name in uses:
        for key, role in ROLES.items():
            if use != role.noun and not role.can_be_covariate and _same(name, columns[key]):
                raise OptionError(
                    f"Column {name!r} is {role.noun}, so it cannot also be {use}.",
                    f"Do not use it as {use}, or choose another column with {option(key)}.",
                )
