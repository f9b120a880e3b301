"""What a form is made of. The macros of templates/web/fields.html draw it."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

ROW = "#"  # stands for the row's number in the name of a grid's column
_GROUPS = ("table", "rows", "grid", "row", "either", "option")


@dataclass
class Field:
    """An entry (number, text, numbers, lines, port, choice or file), or a group of them.

    A table folds; rows are tables that can be added and removed; a grid has a row of cells for each point; an either
    shows one of its options.
    """

    name: str  # its path, joined by dots
    label: str
    kind: str
    value: str = ""
    hint: str = ""
    choices: dict[str, str] = field(default_factory=dict)
    children: list["Field"] = field(default_factory=list)
    columns: list["Field"] = field(default_factory=list)  # of a grid whose rows the user may add to
    key: str = ""  # of a column: what it holds, with its unit
    unit: str = ""  # chosen beside a pressure
    is_open: bool = False
    is_hidden: bool = False
    is_invalid: bool = False
    is_focused: bool = False
    error: str = ""

    @property
    def is_entry(self) -> bool:
        return self.kind not in _GROUPS

    @property
    def is_filled(self) -> bool:
        return any(each.value for each in entries([self]))

    @property
    def has_error(self) -> bool:
        return bool(self.error) or self.is_invalid or any(child.has_error for child in self.children)


def walk(fields: Iterable[Field], above: tuple[Field, ...] = ()) -> Iterator[tuple[Field, ...]]:
    """Each field that can be seen, at the end of the groups that hold it."""
    for each in fields:
        if not each.is_hidden:
            yield (*above, each)
            yield from walk(each.children, (*above, each))


def entries(fields: Iterable[Field]) -> Iterator[Field]:
    return (trail[-1] for trail in walk(fields) if trail[-1].is_entry)


def grid(name: str, label: str, columns: list[Field], rows: Sequence[Mapping[str, str]]) -> Field:
    """Each row has its cells by the columns' keys. A blank row is left to type in."""
    filled_out = [*rows, *[{}] * max(1, 3 - len(rows))]
    children = [
        Field(
            "",
            str(at + 1),
            "row",
            children=[
                replace(column, name=column.name.replace(ROW, str(at)), value=row.get(column.key, ""))
                for column in columns
            ],
        )
        for at, row in enumerate(filled_out)
    ]
    return Field(name, label, "grid", children=children, columns=columns)
