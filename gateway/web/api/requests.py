"""Reading a request's body and query, with a clear answer when they are wrong."""

from datetime import date, datetime
from functools import reduce
from typing import Annotated, TypeVar

from flask import abort, request
from pydantic import (
    AwareDatetime,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    StringConstraints,
    ValidationError,
    ValidatorFunctionWrapHandler,
    WrapValidator,
)
from pydantic_core import ErrorDetails

from gateway.dates import in_iso_order
from gateway.fleet import reasons

Text = Annotated[str, StringConstraints(strip_whitespace=True, max_length=500)]
Reason = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=500)]
Id = Annotated[int, Field(ge=0, lt=2**63)]


def _day(given: object) -> object:
    return in_iso_order(given) if isinstance(given, str) else given


def _moment(given: object, strictly: ValidatorFunctionWrapHandler) -> object:
    if isinstance(given, str) and (turned := in_iso_order(given)) != given.strip():
        return datetime.fromisoformat(turned)
    return strictly(given)


Day = Annotated[date, BeforeValidator(_day)]
# One in German order may lack its offset, and is then meant in the gateway's time zone.
Moment = Annotated[AwareDatetime, WrapValidator(_moment)]


class Request(BaseModel):
    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)


R = TypeVar("R", bound=Request)


def parse_body(model: type[R]) -> R:
    """An empty body is an empty object."""
    data = request.get_data()
    if data and not request.is_json:
        abort(
            415,
            reasons.Reason("request.not_json", "send JSON, with Content-Type: application/json"),
        )
    try:
        return model.model_validate_json(data or b"{}")
    except ValidationError as error:
        abort(400, _explain(error))


def parse_query(model: type[R]) -> R:
    try:
        return model.model_validate(request.args.to_dict())
    except ValidationError as error:
        abort(400, _explain(error))


def _explain(error: ValidationError) -> str:
    return reduce(
        lambda first, second: reasons.Reason(
            "request.several", "{first}; {second}", first=first, second=second
        ),
        map(_mistake, error.errors(include_input=False)),
    )


def _mistake(found: ErrorDetails) -> str:
    ours = found.get("ctx", {}).get("error")
    cause: str = ours.args[0] if isinstance(ours, ValueError) else found["msg"]
    if not found["loc"]:
        return cause
    field = ": ".join(map(str, found["loc"]))
    return reasons.Reason("request.field", "{field}: {cause}", field=field, cause=cause)
