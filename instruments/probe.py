"""Find the speed, parity and address of a meter, by asking it to read and nothing else."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Any, NamedTuple

from instruments.connection import Setup
from instruments.errors import InstrumentError, NoValue
from instruments.line import Format, Line
from instruments.protocols import modbus, text, utility

BAUDRATES = (9600, 2400, 19200, 4800, 1200, 38400, 115200)
_MODBUS_S, _UTILITY_S = 0.15, 0.6
_REGISTERS_SHOWN, _REST_S = 12, 0.07
_USUAL_FORMS = 7  # only at these is every address tried, or a search would take minutes


class Found(NamedTuple):
    protocol: str
    form: Format
    address: str


class _Question(NamedTuple):
    protocol: str
    form: Format
    request: bytes
    parse: Callable[[bytes], Any]
    address: str | None  # None where the reply holds it
    timeout_s: float = _MODBUS_S


def _modbus_questions(form: Format, addresses: Sequence[int], framings: Sequence[str]) -> Iterator[_Question]:
    for framing in framings:
        for address in addresses:
            read = modbus.Read(address, 3, 0, 2)
            yield _Question(
                f"modbus-{framing}",
                form,
                modbus.request(read, framing),
                partial(modbus.parse, read=read, framing=framing),
                str(address),
            )


def _questions(port: str, addresses: Sequence[int], baudrates: Sequence[int]) -> Iterator[_Question]:
    """The likeliest first: factory addresses at every speed, and only then the other addresses."""
    if port.startswith("tcp://"):
        yield from _modbus_questions(Format(), addresses, ["tcp"])
        return
    forms = [Format()] if "://" in port else [Format(baudrate, parity) for parity in "NEO" for baudrate in baudrates]
    forms.sort(
        key=lambda form: form not in (Format(9600, "N"), Format(2400, "E"), Format(2400, "N"), Format(9600, "E"))
    )
    for form in forms:
        yield from _modbus_questions(form, addresses if form == Format() else addresses[:1], ["rtu"])
        yield from _modbus_questions(form, addresses[:1], ["ascii"])
        if form.baudrate <= 9600 and form.parity != "O":
            yield _Question(
                "dlt645", form, utility.DLT645_ADDRESS_REQUEST, utility.dlt645_parse_address, None, _UTILITY_S
            )
        if form.baudrate <= 2400 and form.parity == "E":
            yield _Question(
                "cjt188", form, utility.CJT188_ADDRESS_REQUEST, utility.cjt188_parse_address, None, _UTILITY_S
            )
            yield _Question(
                "dlt645_1997",
                form,
                utility.dlt645_request(None, "9010"),
                partial(utility.dlt645_parse_address, control=1),
                None,
                _UTILITY_S,
            )
    yield _Question("mt_sics", Format(), b"SI\r\n", text.sics_parse, "")
    for form in forms[:_USUAL_FORMS]:
        yield from _modbus_questions(form, addresses[1:], ["ascii" if form == Format() else "rtu"])


def probe(
    line: Line,
    addresses: Sequence[int],
    baudrates: Sequence[int] = BAUDRATES,
    tell: Callable[[int, int], None] | None = None,
) -> tuple[list[Found], bool]:
    """The meters that answer at the first setting at which any does; and whether anything else was heard."""
    questions = list(_questions(line.name, addresses, baudrates))
    found: list[Found] = []
    has_opened = heard_noise = False
    for done, question in enumerate(questions):
        if found and (question.protocol, question.form) != found[0][:2]:
            break
        if tell:
            tell(done, len(questions))
        try:
            answer = line.ask(question.request, question.parse, question.form, question.timeout_s)
            found.append(
                Found(question.protocol, question.form, answer if question.address is None else question.address)
            )
        except NoValue as failure:
            if failure.status == "port_error" and not has_opened:
                raise InstrumentError("cannot_open", port=line.name, reason=line.error) from None
            # A refusal is an answer too, except a gateway's word that there is no such meter.
            if failure.status.startswith("exception") and failure.status not in ("exception_10", "exception_11"):
                found.append(Found(question.protocol, question.form, question.address or ""))
            heard_noise |= failure.status in ("bad_reply", "bad_checksum")
        has_opened = True
        line.exchanges.clear()
    return found, heard_noise


def look_at_registers(line: Line, setup: Setup, start: int) -> bytes:
    """`_REGISTERS_SHOWN` of them, or two from a meter that refuses so many. Raises `NoValue`."""
    framing = setup.framings[0]

    def ask(count: int) -> bytes:
        read = modbus.Read(int(setup.address or 1), setup.kind.function, start, count)
        parse = partial(modbus.parse, read=read, framing=framing)
        return line.ask(modbus.request(read, framing), parse, setup.form, setup.timeout_s, _REST_S)

    try:
        return ask(_REGISTERS_SHOWN)
    except NoValue as failure:
        if not failure.status.startswith("exception"):
            raise
    return ask(2)
