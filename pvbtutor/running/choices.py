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


def study_and_request(
    table: Table,
    request: Request,
    *,
    columns: Mapping[str, Hashable | None],
    positive: Mapping[Any, Sequence[Any]],
    negative: Mapping[Any, Sequence[Any]],
    missing: Missing,
    order: Sequence[str],
    direction: str,
) -> tuple[Study, Request]:
    """Build the study, and complete ``request`` with the columns to compare and their codes.

    ``columns`` has the column for each key of ``ROLES``, or None. The other arguments are those
    of ``Study``, except that ``positive`` and ``negative`` may also code the second test.
    """
    roles: dict[str, Any] = dict(columns)
    compared = {name: roles.pop(name) for name, role in ROLES.items() if role.group == "comparison"}
    roles.pop("second")
    codes: dict[str, Any] = {"positive": {}, "negative": {}}
    other_codes: dict[str, Any] = {"positive": {}, "negative": {}}
    for side, given in (("positive", positive), ("negative", negative)):
        for column, values in given.items():
            owner = other_codes if _same(column, columns["other"]) else codes
            owner[side][column] = values
    _require_free_columns(columns, request.covariates)
    study = Study(
        table, **roles, **codes, missing=missing, order=order or None, direction=direction
    )
    return study, replace(request, **compared, other_codes=other_codes)


def _same(first: Hashable | None, second: Hashable | None) -> bool:
    return first is not None and second is not None and heading_key(first) == heading_key(second)


def _require_free_columns(
    columns: Mapping[str, Hashable | None], covariates: Sequence[Hashable]
) -> None:
    """Refuse a covariate, a second test or a grouping whose column is in use already."""
    uses = [("a covariate", name) for name in covariates]
    uses += [(role.noun, columns[key]) for key, role in ROLES.items() if role.group == "comparison"]
    for use, name in uses:
        for key, role in ROLES.items():
            if not role.can_be_covariate and _same(name, columns[key]):
                raise OptionError(
                    f"Column {name!r} is {role.noun}, so it cannot also be {use}.",
                    f"Do not use it as {use}, or choose another column with {option(key)}.",
                )
