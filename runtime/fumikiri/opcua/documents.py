"""Lists and records as versioned JSON text, which any OPC UA client can read as a String."""

from typing import Generic, Literal, TypeVar

from pydantic import BaseModel, ConfigDict

from fumikiri.controller.refusal import RefusedError
from fumikiri.files.formats import DataFormat, NewerFormatError
from fumikiri.opcua.contract import AlarmState, Event, Force, Logic

DOCUMENT_FORMAT = DataFormat("opcua-document", 1)

Content = TypeVar("Content")


def unless_newer(text: str, expected: DataFormat) -> str:
    """A controller's JSON, unchanged. Raises `RefusedError` if its version is too new."""
    try:
        return expected.checked(text)
    except NewerFormatError as error:
        raise RefusedError(f"the controller's answer cannot be read: {error}") from None


class Document(BaseModel, Generic[Content]):
    """The envelope: `{"version": 1, "content": ...}`."""

    model_config = ConfigDict(ser_json_inf_nan="strings")

    version: Literal[1] = 1
    content: Content

    @classmethod
    def read(cls, text: str) -> Content:
        """The content. Raises `RefusedError` if it is too new, or else `ValidationError`."""
        return cls.model_validate_json(unless_newer(text, DOCUMENT_FORMAT)).content


AlarmsDocument = Document[list[AlarmState]]
EventsDocument = Document[list[Event]]
ForcesDocument = Document[list[Force]]
LogicDocument = Document[Logic]
