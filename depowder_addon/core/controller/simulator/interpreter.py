"""Runs the subset of URScript that Depowder writes, and refuses all else.

Its expressions are spelt as Python's are, so `ast` parses them. They become closures; nothing is `eval`ed.
"""

import ast
import operator
import re
from collections.abc import Callable, Generator, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np

Scope: TypeAlias = dict[str, Any]
Expression: TypeAlias = Callable[[Scope], Any]
Running: TypeAlias = Generator[None, None, None]
"""It yields whenever it has used the robot's time."""
Statement: TypeAlias = Callable[[Scope], Running | None]

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
}
_MOST_TURNS = 10_000  # of loops, without using time


class ScriptError(Exception):
    """A compile or runtime error, as the pendant would log it."""


class Halt(Exception):
    pass


class Return(Exception):
    pass


@dataclass(frozen=True, eq=False)
class Pose:
    values: np.ndarray


def start_script(text: str, functions: Mapping[str, Callable[..., Any]]) -> Running:
    """A sent program, or a file that then calls it. A function blocks by returning a generator."""
    return _Compiler(text, functions).program()


class _Compiler:
    def __init__(self, text: str, functions: Mapping[str, Callable[..., Any]]) -> None:
        self._functions, self._globals = dict(functions), Scope()
        lines = (re.sub(r'("[^"]*")|#.*', r"\1", line).strip() for line in text.splitlines())
        self._lines: Iterator[str] = filter(None, lines)
        self._line, self._turns, self._returns = "", 0, False

    def program(self) -> Running:
        try:
            self._line = next(self._lines)
            name = self._define()
            if list(self._lines) not in ([], [f"{name}()"]):
                raise ScriptError("text follows the program")
        except (ScriptError, SyntaxError, ValueError, StopIteration, RecursionError) as error:
            raise ScriptError(f"compile error in '{self._line[:60]}': {error}") from error
        return self._guarded(self._functions[name]())

    def _guarded(self, running: Running) -> Running:
        try:
            for _ in running:
                self._turns = 0
                yield
        except (Halt, Return):
            return
        except (LookupError, TypeError, ValueError, ArithmeticError, AttributeError, RecursionError) as error:
            raise ScriptError(f"runtime error: {type(error).__name__}: {error}") from error

    def _define(self) -> str:
        if not (match := re.fullmatch(r"def (\w+)\(([\w, ]*)\):", self._line)):
            raise ScriptError("a function was expected")
        parameters, body = re.findall(r"\w+", match[2]), self._block("end")
        call = (lambda scope: _result(body(scope))) if self._returns else body
        self._functions[match[1]] = lambda *values: call(dict(zip(parameters, values, strict=True)))
        self._returns = False
        return match[1]

    def _block(self, *ends: str) -> Callable[[Scope], Running]:
        statements: list[Statement] = []
        for self._line in self._lines:  # noqa: B020
            if re.split(r"\W", self._line)[0] in ends:
                break
            if self._line.startswith("def "):
                self._define()
            else:
                statements.append(self._statement(self._line))
        else:
            raise ScriptError("an end is missing")

        def run(scope: Scope) -> Running:
            for statement in statements:
                if (running := statement(scope)) is not None:
                    yield from running

        return run

    def _statement(self, line: str) -> Statement:
        word, _, rest = line.partition(" ")
        if word == "if":
            return self._choice()
        if word == "while":
            return self._loop(self._condition(rest), self._block("end"))
        if word == "return":
            self._returns, returned = True, self._expression(ast.parse(rest, mode="eval").body)
            return lambda scope: _return(returned(scope))
        if line == "halt":
            return _halt
        qualifier = word if word in ("global", "local") else ""
        match ast.parse(rest if qualifier else line).body:
            case [ast.Assign([ast.Name(name)], value)]:
                return self._assignment(qualifier, name, self._expression(value))
            case [ast.Assign([ast.Subscript(ast.Name() as items, index)], value)] if not qualifier:
                target, place, new = map(self._expression, (items, index, value))
                return lambda scope: target(scope).__setitem__(_index(place(scope)), new(scope))
            case [ast.Expr(ast.Call() as call)] if not qualifier:
                called = self._expression(call)
                return lambda scope: result if isinstance(result := called(scope), Generator) else None
        raise ScriptError("this statement is not supported")

    def _choice(self) -> Statement:
        branches: list[tuple[Expression, Statement]] = []
        while self._line != "end":
            test = "True:" if self._line == "else:" else self._line.partition(" ")[2]
            branches.append((self._condition(test), self._block("elif", "else", "end")))

        def choose(scope: Scope) -> Running | None:
            for test, body in branches:
                if test(scope):
                    return body(scope)
            return None

        return choose

    def _loop(self, test: Expression, body: Callable[[Scope], Running]) -> Statement:
        def loop(scope: Scope) -> Running:
            while test(scope):
                self._turns += 1
                if self._turns > _MOST_TURNS:
                    raise ScriptError("runtime error: too much time without instructing the robot")
                yield from body(scope)

        return loop

    def _assignment(self, qualifier: str, name: str, value: Expression) -> Statement:
        def assign(scope: Scope) -> None:
            new = value(scope)
            home = scope if qualifier == "local" or (not qualifier and name in scope) else self._globals
            # The controller fixes a variable's type, and a list's length, at its first assignment.
            if (qualifier == "" or name in home) and _type_of(home[name]) != _type_of(new):
                raise TypeError(f"{name} changes its type")
            home[name] = new.copy() if isinstance(new, np.ndarray) else new

        return assign

    def _condition(self, text: str) -> Expression:
        if not text.endswith(":"):
            raise ScriptError("a colon is missing")
        return self._expression(ast.parse(text[:-1], mode="eval").body)

    def _expression(self, node: ast.expr) -> Expression:
        match node:
            case ast.Constant(bool() | int() | float() | str() as value):
                return lambda scope: value
            case ast.Name(name):
                shared = self._globals
                return lambda scope: scope[name] if name in scope else shared[name]
            case ast.UnaryOp(ast.USub(), ast.Constant(int() | float() as number)):
                return lambda scope: -number
            case ast.BinOp(left, sign, right) | ast.Compare(left, [sign], [right]) if (
                type(sign) in _OPERATORS
            ):
                apply, first, second = _OPERATORS[type(sign)], self._expression(left), self._expression(right)
                return lambda scope: apply(first(scope), second(scope))
            case ast.BoolOp(joint, values):
                join, terms = all if isinstance(joint, ast.And) else any, list(map(self._expression, values))
                return lambda scope: join([term(scope) for term in terms])
            case ast.List(elements):
                items = list(map(self._expression, elements))
                return lambda scope: np.array([item(scope) for item in items], float)
            case ast.Subscript(ast.Name("p"), ast.Tuple(elements)) if len(elements) == 6:
                numbers = self._expression(ast.List(elements))
                return lambda scope: Pose(numbers(scope))
            case ast.Subscript(ast.Name() as owner, index):
                source, place = self._expression(owner), self._expression(index)
                return lambda scope: source(scope).item(_index(place(scope)))
            case ast.Call(ast.Name(name), arguments, []) if name in self._functions:
                function, given = self._functions[name], list(map(self._expression, arguments))
                return lambda scope: function(*[argument(scope) for argument in given])
        raise ScriptError(f"{ast.unparse(node)[:40]} is not supported")


def _halt(scope: Scope) -> None:
    raise Halt


def _return(value: Any) -> None:
    raise Return(value)


def _result(running: Running) -> Any:
    try:
        next(running, None)
    except Return as returned:
        return returned.args[0]
    raise ScriptError("runtime error: a function with a result must return it, and at once")


def _index(value: Any) -> int:
    if type(value) is not int or value < 0:
        raise IndexError(f"{value!r} is no index")
    return value


def _type_of(value: Any) -> object:
    return value.shape if isinstance(value, np.ndarray) else type(value)
