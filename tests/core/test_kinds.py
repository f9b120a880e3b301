import ast

from audit.core.resources import TEMPLATES
from audit.core.wording import topic

# These make a flag of a key that they are handed: by a caller of `flag`, or by a field test's `remark`.
PASSING_ON = {"notes.py", "result.py"}


def sentences(prefix):
    """The keys that begin so. Entries with no full stop are parts of other sentences."""
    name, _, start = prefix.partition(".")
    entries = topic(name).items()
    whole = (key for key, entry in entries if key.startswith(start) and "。" in entry["zh"])
    return {f"{name}.{key}" for key in whole if not key.endswith("_on_page")}


def flag_keys(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    constants = {}
    for node in (node for node in tree.body if isinstance(node, ast.Assign)):
        target, value = node.targets[0], node.value
        is_several = isinstance(target, ast.Tuple) and isinstance(value, ast.Tuple)
        pairs = zip(target.elts, value.elts, strict=True) if is_several else [(target, value)]
        constants |= {ast.unparse(name): each for name, each in pairs}
    for call in (node for node in ast.walk(tree) if isinstance(node, ast.Call)):
        if ast.unparse(call.func).rpartition(".")[2] in ("Flag", "flag"):
            key = constants.get(ast.unparse(call.args[0]), call.args[0])
            if isinstance(key, ast.Constant):
                yield key.value
            elif isinstance(key, ast.JoinedStr):
                yield from sentences(key.values[0].value)
            else:
                assert path.name in PASSING_ON, f"{path.name}:{call.lineno} hides its key from this test"


def test_every_kind_of_problem_has_a_title_and_no_title_is_left_over():
    keys = {key for path in (TEMPLATES.parent / "audit").rglob("*.py") for key in flag_keys(path)}
    assert {"problems.no_lift", "problems.open_clamp", "bills.bill_unclear", "coordinates.coordinates_swapped"} <= keys
    codes = sorted(key.partition(".")[2] for key in keys)
    assert sorted(topic("kinds")) == sorted([*codes, "not_read"])  # as lists, so that no two topics share a code


def test_titles_are_short_and_tell_the_kinds_apart():
    for lang, longest in (("zh", 14), ("en", 40)):
        titles = [entry[lang] for entry in topic("kinds").values()]
        assert len(set(titles)) == len(titles)
        assert [title for title in titles if len(title) > longest or "{" in title] == []
