"""Finds the syntax tree of a live function."""

import ast
import linecache
from functools import lru_cache
from types import FunctionType

Definition = ast.FunctionDef | ast.AsyncFunctionDef | ast.Lambda


def definitions(function: FunctionType) -> list[Definition]:
    """None if its source is not to be had, and several for lambdas that share a line."""
    code = function.__code__

    def is_it(node: Definition) -> bool:
        first = min(part.lineno for part in [node, *getattr(node, "decorator_list", ())])
        return (getattr(node, "name", "<lambda>"), first) == (code.co_name, code.co_firstlineno)

    return list(filter(is_it, definitions_in("".join(linecache.getlines(code.co_filename, function.__globals__)))))


@lru_cache(maxsize=16)
def definitions_in(source: str) -> list[Definition]:
    try:
        return [node for node in ast.walk(ast.parse(source)) if isinstance(node, Definition)]
    except (SyntaxError, ValueError):  # A notebook's cell may hold more than Python.
        return []
