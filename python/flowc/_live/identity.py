"""A hash of what a step does, by which a flow's file is known to be out of date.

It must be the same on another machine, and after the step has run. So it takes code and settings, and leaves out
comments, paths and whatever may be state.
"""

import ast
import dis
import hashlib
import inspect
import sys
from collections.abc import Iterator
from contextlib import suppress
from functools import partial
from types import CodeType, FunctionType, MethodType
from typing import Any

from .._profiler.variables import names_in, used_by
from .steps import LiveStep
from .syntax import definitions

MOST_ITEMS = 100  # A longer list is data.


def identity(step: LiveStep) -> str:
    declared = step.keyword, step.annotations, step.whole_stream, step.settings
    parts = [*map(repr, declared), *Parts().of(step.subject)]
    return hashlib.sha256("\n".join(parts).encode(errors="backslashreplace")).hexdigest()[:8]


def is_users(module: str, path: str) -> bool:
    package = module.partition(".")[0]
    return package not in sys.stdlib_module_names and package != "flowc" and "-packages" not in path


def is_users_code(value: Any) -> bool:
    module = str(getattr(value, "__module__", None))
    return is_users(module, getattr(sys.modules.get(module), "__file__", None) or "")


class Parts:
    def __init__(self) -> None:
        self.visited: dict[int, object] = {}

    def of(self, value: Any, is_setting: bool = False) -> Iterator[str]:
        """A list or a dict counts only if it `is_setting`: elsewhere it may be a cache."""
        if value is None or isinstance(value, int | float) or (isinstance(value, str) and "/" not in value):
            yield repr(value)
        elif id(value) in self.visited or isinstance(value, str):
            return
        elif isinstance(value, tuple | frozenset) or (is_setting and isinstance(value, list | dict)):
            items = value.items() if isinstance(value, dict) else value
            parts = [" ".join(self.of(item, type(item) is tuple)) for item in items] if len(value) <= MOST_ITEMS else []
            yield from sorted(parts) if isinstance(value, frozenset) else parts
        elif callable(value) or is_users_code(type(value)):
            self.visited[id(value)] = value
            yield from self.of_object(value)

    def of_object(self, value: Any) -> Iterator[str]:
        if isinstance(value, partial):
            yield from (*self.of(value.func), *self.of(value.args), *self.of(tuple(value.keywords.items())))
        elif isinstance(value, MethodType):
            yield from (*self.of(value.__func__), *self.of(value.__self__))
        elif inspect.isroutine(value) and hasattr(value, "__wrapped__"):
            yield from self.of(value.__wrapped__)
        elif isinstance(value, FunctionType) and is_users_code(value):
            yield from self.of_function(value)
        elif isinstance(value, type) or inspect.isroutine(value):
            yield value.__name__
            for base in filter(is_users_code, getattr(value, "__mro__", ())):
                methods = (it for it in vars(base).values() if isinstance(it, FunctionType | staticmethod))
                yield from (part for method in methods if not is_generated(method) for part in self.of(method))
        else:
            yield from self.of(type(value))
            for name in arguments(value):
                yield from self.of(vars(value)[name], is_setting=not is_users_code(type(value)))

    def of_function(self, function: FunctionType) -> Iterator[str]:
        code, trees = function.__code__, definitions(function)
        yield from (word for tree in trees for word in words(tree)) if trees else operations(code)
        assigned, global_names = set(stored(code)), set(names_in(code)) - set(code.co_freevars)
        for name, value in used_by(function):
            # A global in lower case may be a variable that another function sets.
            is_variable = name in assigned or (name in global_names and not name.isupper() and not callable(value))
            yield from () if is_variable else self.of(value)


def is_generated(method: Any) -> bool:
    """What a dataclass generates differs between versions of Python."""
    return getattr(getattr(method, "__code__", None), "co_filename", "") == "<string>" and method.__name__[:2] == "__"


def arguments(instance: object) -> list[str]:
    """Its attributes that are named as arguments of `__init__`, and that no other method sets."""
    with suppress(TypeError, ValueError):
        methods = [it for base in type(instance).__mro__ for it in vars(base).values() if isinstance(it, FunctionType)]
        changing = {name for it in methods if it.__name__ != "__init__" for name in stored(it.__code__)}
        return [
            name for name in inspect.signature(type(instance)).parameters if name in vars(instance).keys() - changing
        ]
    return []


def stored(code: CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        if instruction.opname in ("STORE_GLOBAL", "STORE_DEREF", "STORE_ATTR"):
            yield instruction.argval
        elif isinstance(instruction.argval, CodeType):
            yield from stored(instruction.argval)


def words(node: object) -> Iterator[str]:
    """Without the empty fields, which differ between versions of Python."""
    if isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant):
        return  # a docstring
    if isinstance(node, ast.AST):
        yield type(node).__name__
        yield from (word for _, value in ast.iter_fields(node) for word in words(value))
    elif isinstance(node, list):
        yield from (word for item in node for word in words(item))
    elif node is not None and node != "":
        yield ascii(node)


def operations(code: CodeType) -> Iterator[str]:
    for instruction in dis.get_instructions(code):
        value = instruction.argval
        yield instruction.opname
        if isinstance(value, CodeType):
            yield from operations(value)
        else:
            yield ascii(sorted(map(ascii, value)) if isinstance(value, frozenset) else value)
