"""JSON over HTTP: reading a request, and answering with a result or a coded refusal."""

import functools
from collections.abc import Awaitable, Callable
from typing import Any, TypeVar

from pydantic import BaseModel, ValidationError
from pydantic_core import to_json
from starlette.requests import Request
from starlette.responses import Response

from fumikiri.controller.refusal import RefusedError
from fumikiri.files.diagnostics import InputError
from fumikiri.files.formats import DataFormat, NewerFormatError
from fumikiri.files.model_hints import explain_bad_message
from fumikiri.opcua.client import NotAllowedError
from fumikiri.opcua.transport import ConnectionFailedError

API_FORMAT = DataFormat("hmi-api", 1)

Json = Any
ModelT = TypeVar("ModelT", bound=BaseModel)


class ApiError(Exception):
    """A request that was not carried out. Pages translate `code`; `detail` is in English."""

    def __init__(self, status: int, code: str, detail: str = "") -> None:
        super().__init__(detail or code)
        self.status, self.code, self.detail = status, code, detail

    def document(self) -> Json:
        """What the page is told."""
        return {"code": self.code, "detail": self.detail}

    def response(self) -> Response:
        """The HTTP answer."""
        return json_response(self.document(), self.status)


EXPECTED_ERRORS = (
    ApiError,
    RefusedError,
    ConnectionFailedError,
    InputError,
    NewerFormatError,
    ValidationError,
)


def as_api_error(error: Exception) -> ApiError:
    """How one of `EXPECTED_ERRORS` is told to a page."""
    match error:
        case ApiError():
            return error
        case NotAllowedError():
            return ApiError(403, "not_allowed", str(error))
        case RefusedError():
            return ApiError(409, "refused", str(error))
        case ConnectionFailedError():
            return ApiError(502, "unreachable", str(error))
        case NewerFormatError():
            return ApiError(400, "bad_request", f"the request cannot be read: {error}")
        case ValidationError():
            first = error.errors()[0]
            place = ".".join(map(str, first["loc"])) or "the request"
            return ApiError(400, "bad_request", f"{place}: {explain_bad_message(first)}")
    return ApiError(422, "bad_file", str(error))


def json_text(content: Json) -> str:
    """JSON of plain data, dataclasses, models and times. NaN and infinities become text."""
    return to_json(content, inf_nan_mode="strings", bytes_mode="hex").decode()


def json_response(content: Json, status: int = 200) -> Response:
    """An answer that is never cached."""
    return Response(json_text(content), status, {"cache-control": "no-store"}, "application/json")


def endpoint(
    handler: Callable[[Request], Awaitable[Json]],
) -> Callable[[Request], Awaitable[Response]]:
    """Answer with what `handler` returns, or with the refusal that it raises."""

    @functools.wraps(handler)
    async def answer(request: Request) -> Response:
        try:
            result = await handler(request)
        except EXPECTED_ERRORS as error:
            return as_api_error(error).response()
        return result if isinstance(result, Response) else json_response(result)

    return answer


async def read_body(request: Request, model: type[ModelT]) -> ModelT:
    """The request's JSON body."""
    return model.model_validate_json(API_FORMAT.checked(await request.body()))


def read_query(request: Request, model: type[ModelT]) -> ModelT:
    """The request's query string."""
    return model.model_validate(dict(request.query_params))
