"""A request that is refused, with the HTTP status that says why."""

from http import HTTPStatus

from nybx.domain.errors import NybxError


class RequestError(NybxError):
    def __init__(self, status: HTTPStatus, message: str) -> None:
        super().__init__(status, message)  # both, so that it can come back from a reading process
        self.status, self.message = status, message

    def __str__(self) -> str:
        return self.message
