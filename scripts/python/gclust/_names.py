"""gclust knows nodes, layers and clusters by text, and the caller by objects.

An object's text is its own where that can be, so that messages, pages and files show it, and so
that a graph gives the same clusters as its file does.
"""

from __future__ import annotations

import numbers
import re
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from ._process import InputError

UNFIT = re.compile("[\0\ud800-\udfff]")
LONGEST = 16000  # characters, of up to 4 bytes


def is_a(value: object, module: str, name: str) -> bool:
    """isinstance() that imports nothing: whoever has such a value has loaded its module."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_missing(value: Any) -> bool:
    """None, NaN, and pandas' NA and NaT."""
    return value is None or type(value).__name__ == "NAType" or bool(value != value)


def spell(item: Any) -> str:
    """Equal objects, such as 1 and 1.0, get the same text in every run of Python."""
    if type(item) is int:
        return str(item)
    if isinstance(item, str):
        text = str(item)
    elif isinstance(item, numbers.Real) or is_a(item, "numpy", "bool_"):
        return str(int(item) if abs(item) < 2**64 and item == int(item) else item)
    elif isinstance(item, tuple):
        text = f"({', '.join(map(spell, item))})"
    elif isinstance(item, frozenset):
        text = f"{{{', '.join(sorted(map(spell, item)))}}}"
    else:
        text = re.sub(" at 0x[0-9a-f]+", "", str(item))
    return (text if text and not UNFIT.search(text) else ascii(text))[:LONGEST]


class Names:
    """Gives each object a text that no other has. The int 1 beside "1" becomes `1 (int)`."""

    def __init__(self, items: Sequence[Any] = (), spelling: Callable[[Any], str] = spell) -> None:
        self.items = items
        self.spelling = spelling
        self.repeats: dict[str, int] = {}

    @classmethod
    def distinct(cls, items: Sequence[Any], remedy: str) -> Names:
        seen = set()
        for item in items:
            if is_missing(item) or item in seen:
                flaw = "a node has no name" if is_missing(item) else f"two nodes are named {item!r}"
                raise InputError(f"{flaw}; {remedy}")
            seen.add(item)
        return cls(items)

    @cached_property
    def item_of(self) -> dict[str, Any]:
        found = dict(zip(map(self.spelling, self.items), self.items))
        if len(found) < len(self.items):
            found.clear()
            for item in sorted(self.items, key=lambda one: (type(one) is not str, str(type(one)))):
                found[self.free_text(item, found)] = item
        return found

    @cached_property
    def text_of(self) -> dict[Any, str]:
        return {item: text for text, item in self.item_of.items()}

    def free_text(self, item: Any, taken: dict[str, Any]) -> str:
        text = self.spelling(item)
        stem = f"{text} ({type(item).__name__})"
        while text in taken:
            count = self.repeats[stem] = self.repeats.get(stem, 0) + 1
            text = stem if count == 1 else f"{stem} {count}"
        return text

    def text(self, item: Any) -> str:
        """A stranger gets a new text, so that gclust cannot take it for a node that looks alike."""
        text = self.text_of.get(item)
        if text is None:
            text = self.text_of[item] = self.free_text(item, self.item_of)
            self.item_of[text] = item
        return text

    def find(self, texts: Sequence[str]) -> list[Any]:
        return list(map(self.item_of.__getitem__, texts))


class FileNames(Names):
    """Those of a file, which are text."""

    def find(self, texts: Sequence[str]) -> list[Any]:
        return list(texts)


def layer_names(layers: Sequence[Any], order: Sequence[Any] = ()) -> Names:
    """gclust orders layers by name, so with an `order` each name starts with its rank."""
    ranks = {layer: f"{rank} " for rank, layer in enumerate(order)}
    distinct = list(dict.fromkeys(layers))
    if any(map(is_missing, distinct)):
        raise InputError("an edge has no layer")
    return Names(distinct, lambda layer: ranks.get(layer, "") + (spell(layer).strip() or "''"))


@dataclass
class Saved:
    """A graph or points in a file."""

    path: str
    nodes: Names = field(default_factory=FileNames)
    layers: Names = field(default_factory=FileNames)
    positional: bool = False  # the caller knows the order of the nodes
    two_modes: bool = False  # its rows and columns may share names
