"""What a form's answer says on the page that follows: what was done, or which field is wrong and what it held."""

import secrets
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any

from flask import Response, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.wrappers import Response as Redirect

from audit.api.register.store import this_user
from audit.core.failures import input_error
from audit.core.wording import InputError, Message
from audit.web.site import site

_KEPT, _LONGEST_WHO, _COOKIE_S = 50, 40, 400 * 86400


@dataclass
class Feedback:
    told: Sequence[Message] = ()
    errors: Sequence[Message] = ()
    form: str = ""  # the one that was refused
    at_fault: str = ""  # its field
    typed: dict[str, str] = field(default_factory=dict)


class FieldError(InputError):
    def __init__(self, name: str, cause: Message) -> None:
        super().__init__(cause.key, **cause.values)
        self.name = name


@contextmanager
def field_named(name: str) -> Iterator[None]:
    """A refusal inside is this field's fault."""
    try:
        yield
    except FieldError:
        raise
    except InputError as refusal:
        raise FieldError(name, refusal.message) from None


@contextmanager
def returning_to(endpoint: str, form: str = "", fields: dict[str, str] | None = None, **place: Any) -> Iterator[None]:
    """A refusal inside leads back to the form, as it was typed. `fields` has the field at fault, by wording key."""
    try:
        yield
    except (InputError, OSError) as error:
        if not (is_a_browser() and (refusal := input_error(error))):
            raise
        at_fault = error.name if isinstance(error, FieldError) else (fields or {}).get(refusal.message.key, "")
        feedback = Feedback((), [refusal.message], form, at_fault, request.form.to_dict())
        abort(_leading_to(url_for(endpoint, **place), feedback))


def go_to(endpoint: str, *told: Message, errors: Sequence[Message] = (), **place: Any) -> ResponseReturnValue:
    return _leading_to(url_for(endpoint, **place), Feedback(told, errors))


def is_a_browser() -> bool:
    """A script is told of a refusal by the answer's status, and follows no cookie."""
    return "text/html" in request.headers.get("Accept", "")


def taken() -> Feedback:
    return site().feedback.pop(request.cookies.get("told", ""), Feedback())


def _leading_to(address: str, feedback: Feedback) -> Redirect:
    kept, token, response = site().feedback, secrets.token_hex(4), redirect(address, 303)
    kept[token] = feedback
    for oldest in list(kept)[:-_KEPT]:
        kept.pop(oldest, None)
    response.set_cookie("told", token, samesite="Strict")
    return response


def who() -> str:
    """As typed in this form, or in an earlier one; or else the login name."""
    typed = request.form.get("who", "").strip() or request.cookies.get("who", "")
    return " ".join(typed.split())[:_LONGEST_WHO] or this_user()


def remember_who(response: Response) -> Response:
    if request.method == "POST" and response.status_code == 303 and request.form.get("who", "").strip():
        response.set_cookie("who", who(), max_age=_COOKIE_S, samesite="Strict")
    return response
