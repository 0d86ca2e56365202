"""Lines of numbers, read so that every complaint can name its line."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NoReturn
from xml.etree import ElementTree  # nosec B405  # entities, the danger in XML, are refused below

import numpy as np

from ...common.arrays import Array
from ...common.errors import InputError
from ...common.files import PathLike
from ..text import read_text


class Lines:
    """The first line is a free title. Blank lines after it are passed over."""

    def __init__(self, path: PathLike, kind: str) -> None:
        self.called = f"The {kind} '{Path(path).name}'"
        lines = read_text(path, self.called).split("\n")
        first = next((at for at, line in enumerate(lines) if line.strip()), 0)
        if first and re.fullmatch(r"[-+\d\s.,;eE]+", lines[first]):
            first = 0  # the title is the blank line
        self.title = lines[first].strip()
        self._lines = [
            (number, line) for number, line in enumerate(lines[first + 1 :], first + 2) if line.strip(" \t;,")
        ]
        self._next, self.number = 0, first + 1
        self._decimal_commas = not any("." in line for _, line in self._lines[:50])

    @property
    def at_end(self) -> bool:
        return self._next == len(self._lines)

    def row(self, what: str, *counts: int) -> Array:
        """The next line, which must hold one of these counts of numbers, if any are given."""
        if self.at_end:
            raise InputError(f"{self.called} ends at line {self.number}, before {what}: export it again in full.")
        self.number, line = self._lines[self._next]
        self._next += 1
        words = line.replace(",", "." if self._decimal_commas else " ").replace(";", " ").split()
        try:
            found = np.array(words, float)
        except ValueError:
            self.refuse(f"has '{line.strip()[:40]}' in place of {what}")
        if not np.all(np.abs(found) < 1e15):
            self.refuse(f"has an impossible number in {what}")
        if counts and len(found) not in counts:
            self.refuse(f"lists {len(found)} numbers for {what}, where its header calls for {counts[0]}")
        return found

    def run(self, what: str, count: int) -> Array:
        """`count` numbers, over as many whole lines as they take."""
        parts, found = [], 0
        while found < count:
            parts.append(self.row(what))
            found += len(parts[-1])
        if found > count:
            self.refuse(f"lists {found} numbers for {what}, where its header calls for {count}")
        return np.concatenate(parts) if parts else np.zeros(0)

    def count(self, value: float, what: str, most: int, least: int = 1) -> int:
        if value != int(value) or not least <= value <= most:
            self.refuse(f"gives {value:g} as the number of {what}, which must be {least} to {most:,}")
        return int(value)

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.called}, line {self.number}, {cause}: correct that line or export the file again.")


class Xml:
    def __init__(self, path: PathLike, kind: str) -> None:
        self.called = f"The {kind} '{Path(path).name}'"
        text = read_text(path, self.called)
        if "<!ENTITY" in text:
            self.refuse("declares XML entities, which this format has none of")
        try:
            self.root = ElementTree.fromstring(re.sub(r"\A\s*<\?xml.*?\?>", "", text))  # nosec B314
        except ElementTree.ParseError as error:
            self.refuse(f"is not well-formed XML at line {error.position[0]}")

    def all(self, tag: str, within: ElementTree.Element | None = None) -> list[ElementTree.Element]:
        found = (self.root if within is None else within).findall(f".//{{*}}{tag}")
        if not found:
            self.refuse(f"has no {tag} element")
        return found

    def numbers(self, elements: list[ElementTree.Element], attribute: str) -> Array:
        try:
            found = np.array([element.attrib[attribute].replace(",", ".") for element in elements], float)
        except (KeyError, ValueError):
            found = np.array([np.nan])
        if not np.all(np.abs(found) < 1e15):
            self.refuse(f"has a {elements[0].tag} whose {attribute} is missing or not a number")
        return found

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(f"{self.called} {cause}: export it again.")
