"""The arithmetic of a profile. It is interpreted, never executed, so a profile can do nothing but calculate."""

import ast
import operator
from collections.abc import Callable
from functools import cache
from typing import Any

from instruments.errors import InstrumentError, NoValue

_OPERATORS: dict[type, Callable[..., Any]] = {
    **{ast.Add: operator.add, ast.Sub: operator.sub, ast.Mult: operator.mul, ast.Div: operator.truediv},
    **{ast.Pow: lambda base, power: float(base) ** power, ast.BitAnd: lambda a, b: int(a) & int(b)},
    **{ast.Lt: operator.lt, ast.LtE: operator.le, ast.Gt: operator.gt, ast.GtE: operator.ge},
    **{ast.Eq: operator.eq, ast.NotEq: operator.ne},
    ast.USub: operator.neg,
    ast.Not: operator.not_,
}
_NODES = (
    ast.Constant,
    ast.Name,
    ast.Load,
    ast.BinOp,
    ast.UnaryOp,
    ast.Compare,
    ast.BoolOp,
    ast.And,
    ast.Or,
    ast.List,
    ast.Subscript,
    ast.Call,
)


@cache
def _tree(formula: str) -> ast.expr:
    try:
        tree = ast.parse(formula.strip(), mode="eval").body
    except (SyntaxError, ValueError, RecursionError):
        raise InstrumentError("bad_formula", formula=formula) from None
    tables = [node.value for node in ast.walk(tree) if isinstance(node, ast.Subscript)]
    for node in ast.walk(tree):
        is_text = isinstance(node, ast.Constant) and not isinstance(node.value, int | float)
        is_chain = isinstance(node, ast.Compare) and len(node.ops) > 1
        if (
            is_text
            or is_chain
            or (isinstance(node, ast.Call) and (ast.unparse(node.func) != "abs" or len(node.args) != 1))
            or not isinstance(node, (*_NODES, *_OPERATORS))
            or isinstance(node, ast.List) != (node in tables)
        ):
            raise InstrumentError("bad_formula", formula=formula)
    return tree


def names_in(formula: str) -> set[str]:
    nodes = list(ast.walk(_tree(formula)))
    called = [node.func for node in nodes if isinstance(node, ast.Call)]
    return {node.id for node in nodes if isinstance(node, ast.Name) and node not in called}


def evaluate(formula: str, look_up: Callable[[str], float]) -> float:
    """`[a, b][code]` picks by a meter's unit code.

    >>> evaluate("(n + 0.5) * [1, 0.001][n & 1]", {"n": 3}.get)
    0.0035
    """

    def value(node: Any) -> Any:
        match node:
            case ast.Constant():
                return node.value
            case ast.Name():
                return look_up(node.id)
            case ast.Call():
                return abs(value(node.args[0]))
            case ast.BinOp():
                return _OPERATORS[type(node.op)](value(node.left), value(node.right))
            case ast.UnaryOp():
                return _OPERATORS[type(node.op)](value(node.operand))
            case ast.Compare():
                return _OPERATORS[type(node.ops[0])](value(node.left), value(node.comparators[0]))
            case ast.BoolOp():
                return next(
                    (each for each in map(value, node.values) if bool(each) == isinstance(node.op, ast.Or)),
                    isinstance(node.op, ast.And),
                )
        code = value(node.slice)
        if code not in range(len(node.value.elts)):
            raise NoValue("unknown_unit")
        return value(node.value.elts[int(code)])

    try:
        return float(value(_tree(formula)))
    except (ArithmeticError, ValueError, TypeError):
        raise NoValue("bad_value") from None
