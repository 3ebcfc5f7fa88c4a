"""VRML's text as a tree of nodes. Versions 1.0 and 2.0 (ISO/IEC 14772) share this much."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ...runtime.arrays import Floats
from ...runtime.errors import InputError
from ..limits import MOST_NESTING, MOST_PLACEMENTS
from ..refusals import LimitError
from ..text import decode_text, parse_numbers

_STRING = rb'"(?:[^"\\]|\\.)*+"'
_STRING_OR_COMMENT = re.compile(rb"(%s)|#[^\n]*" % _STRING, re.DOTALL)
# A run of numbers is one token, which numpy takes at once. Commas count as white space.
_TOKEN = re.compile(
    rb"(?:[-+.\d][-+.\deE]*+(?![^\s,\[\]{}])[\s,]*+)++|%s|\([\w\s|]*\)|[^\s,\[\]{}\"]++|[\[\]{}\"]" % _STRING,
    re.DOTALL,
)
_NUMBERS = re.compile(rb"[-+.\d][-+.\deE\s,]*+")
_MOST_NODES = 10 * MOST_PLACEMENTS


@dataclass(eq=False)
class Node:
    kind: str
    fields: dict[str, list["Node | bytes"]] = field(default_factory=dict)

    def nodes(self, name: str) -> list["Node"]:
        """VRML 1.0's children, which stand in no field, are under ""."""
        return [value for value in self.fields.get(name, ()) if isinstance(value, Node)]

    def text(self, name: str) -> bytes:
        return b" ".join(value for value in self.fields.get(name, ()) if isinstance(value, bytes))

    def numbers(self, name: str) -> Floats:
        return parse_numbers(self.text(name).replace(b",", b" "))

    def vector(self, name: str, *default: float) -> Floats:
        numbers = self.numbers(name) if name in self.fields else np.array(default, float)
        if len(numbers) != len(default) or not np.isfinite(numbers).all():
            raise InputError(f"the {name} of a {self.kind} is not {len(default)} numbers.")
        return numbers

    def flag(self, name: str) -> bool:
        """A switch that is on by default."""
        return self.text(name).upper() != b"FALSE"


def parse_nodes(text: bytes) -> Node:
    """A group of all that stands at the top."""
    return _Parser(_STRING_OR_COMMENT.sub(lambda found: found[1] or b" ", text)).scene()


class _Parser:
    def __init__(self, text: bytes) -> None:
        self._tokens: Iterator[bytes] = (found[0] for found in _TOKEN.finditer(text))
        self._ahead = next(self._tokens, b"")
        self._named: dict[bytes, Node] = {}
        self._count = 0

    def scene(self) -> Node:
        root = Node("Group", {"": []})
        while self._ahead:
            if not self._skip_statement(word := self._take()):
                if not isinstance(node := self._value(word, 0), Node):
                    raise InputError(f"{_shown(word)} stands where a node should be.")
                root.fields[""].append(node)
        return root

    def _take(self) -> bytes:
        token, self._ahead = self._ahead, next(self._tokens, b"")
        if not token or token == b'"':
            raise InputError("it ends within a node, so it is cut short.")
        return token

    def _value(self, word: bytes, depth: int) -> Node | bytes:
        if word == b"USE":
            if (name := self._take()) not in self._named:
                raise InputError(f"it uses {_shown(name)}, which it has not defined.")
            return self._named[name]
        if word == b"DEF":
            name = self._take()
            self._named[name] = node = self._node(self._take(), depth)
            return node
        if word in (b"[", b"]", b"{", b"}"):
            raise InputError(f"a {_shown(word)} is out of place.")
        return self._node(word, depth) if self._ahead == b"{" else word

    def _node(self, kind: bytes, depth: int) -> Node:
        self._count += 1
        if depth > 2 * MOST_NESTING or self._count > _MOST_NODES:
            raise LimitError(
                f"it has over {_MOST_NODES:,} nodes, or they are nested more than {MOST_NESTING} deep."
            )
        node = Node(decode_text(kind[:40]))
        if kind == b"Script":  # its fields have a grammar of their own
            self._skip(b"{", b"}")
            return node
        if self._take() != b"{":
            raise InputError(f"{_shown(kind)} is not followed by a brace.")
        while (word := self._take()) != b"}":
            if self._skip_statement(word):
                continue
            if isinstance(child := self._value(word, depth + 1), Node):
                node.fields.setdefault("", []).append(child)
            elif _NUMBERS.fullmatch(word):
                raise InputError(f"{_shown(word)} stands in a {node.kind} where a field's name should be.")
            else:
                node.fields[decode_text(word)] = self._field(depth + 1)
        return node

    def _field(self, depth: int) -> list[Node | bytes]:
        if (word := self._take()) != b"[":
            values = [self._value(word, depth)]
            while self._ahead[:1].isdigit():  # an image's pixels, in hexadecimal
                values.append(self._take())
            return values
        values = []
        while (word := self._take()) != b"]":
            if not self._skip_statement(word):
                values.append(self._value(word, depth))
        return values

    def _skip_statement(self, word: bytes) -> bool:
        """Routes animate, and a prototype draws nothing until it is used."""
        if word == b"ROUTE":
            for _ in range(3):
                self._take()
        elif word in (b"PROTO", b"EXTERNPROTO"):
            self._take()
            self._skip(b"[", b"]")
            self._skip(*((b"{", b"}") if word == b"PROTO" else (b"[", b"]")))
        else:
            return False
        return True

    def _skip(self, opening: bytes, closing: bytes) -> None:
        """One token, or all up to the bracket that closes it."""
        level = int(self._take() == opening)
        while level:
            token = self._take()
            level += (token == opening) - (token == closing)


def _shown(token: bytes) -> str:
    return repr(decode_text(token[:30]).strip())
