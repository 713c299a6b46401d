"""TRANSITION: for notes that are not yet a Message. To be deleted once none is left."""

from __future__ import annotations

from ..solvers.messages import Message


def Caution(text: object) -> Message:
    return Message.warning("old", str(text))


def as_message(note: Message | str) -> Message:
    return note if isinstance(note, Message) else Message.note("old", note)
