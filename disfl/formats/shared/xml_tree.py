"""XML with each element's place in the text, so that a file can be changed and not written anew."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from defusedxml import DefusedXmlException
from defusedxml.ElementTree import DefusedXMLParser, ParseError

from disfl.errors import DisflError
from disfl.system import limits
from disfl.system.files import FilePath

TAG = re.compile(r"""<(?:[^>"']|"[^"]*"|'[^']*')*>""")

_DECLARED_ENCODING = re.compile(r"""\A(<\?xml[^>]*encoding\s*=\s*["'])(?!utf-8)[^"']*""", re.IGNORECASE)
_ROOT = re.compile(
    r"(?s:(?><\?.*?\?>|<!--.*?-->|<![^<>\[]*(?:\[.*?\]\s*)?>)\s*)*+<(?:[\w.-]+:)?([\w.-]+)[\s/>]"
)


@dataclass(slots=True, eq=False)
class Element:
    """`start` is the offset of its opening tag, and `stop` that of its closing tag."""

    tag: str
    attributes: dict[str, str]
    line: int
    start: int
    stop: int = 0
    text: str = ""
    children: list["Element"] = field(default_factory=list)

    @property
    def name(self) -> str:
        """The tag without its namespace."""
        return self.tag.rpartition("}")[2]

    def get(self, name: str) -> str | None:
        """The attribute with this name, in any namespace."""
        return next((value for key, value in self.attributes.items() if key.rpartition("}")[2] == name), None)

    def find(self, *tags: str) -> list["Element"]:
        """The elements at this path of tags' endings."""
        found = [child for child in self.children if child.tag.endswith(tags[0])]
        return [inner for child in found for inner in child.find(*tags[1:])] if tags[1:] else found

    def having(self, attribute: str, value: str, *tags: str) -> list["Element"]:
        """The elements at this path whose attribute has this value."""
        return [element for element in self.find(*tags) if element.attributes.get(attribute) == value]

    def descendants(self) -> Iterator["Element"]:
        """All the elements inside it, in order."""
        for child in self.children:
            yield child
            yield from child.descendants()

    def edges(self, text: str) -> tuple[int, int]:
        """Where its opening tag ends in the file's text, and where it ends itself."""
        opening = TAG.match(text, self.start)
        assert opening is not None
        return opening.end(), opening.end() if opening[0].endswith("/>") else text.index(">", self.stop) + 1


def declared_as_utf8(text: str) -> str:
    """What we write is UTF-8, whatever the file was."""
    return _DECLARED_ENCODING.sub(r"\1UTF-8", text.lstrip())


def root_name(head: str) -> str | None:
    """The name, without its prefix, of the element that a text opens with."""
    root = _ROOT.match(head)
    return root[1] if root else None


def parse_xml(text: str, path: FilePath, remedy: str) -> Element:
    """The root element. `remedy` is for a damaged file."""
    return _Tree(text, path, remedy).root


class _Tree:
    """A parser's target that remembers where each element lies."""

    def __init__(self, text: str, path: FilePath, remedy: str) -> None:
        self._path, self._remedy, self._data = path, remedy, text.encode("utf-8", "replace")
        self._bytes = self._characters = self._count = 0
        self._open = [Element("", {}, 0, 0)]
        self._texts: list[list[str]] = [[]]
        parser = DefusedXMLParser(target=self, encoding="utf-8")
        self._expat = parser.parser
        try:
            parser.feed(self._data)
            parser.close()
        except DefusedXmlException:
            cause = "this file declares XML entities, which are never expanded"
            raise DisflError(cause, "Remove its DOCTYPE.", path) from None
        except ParseError as error:
            cause = f"this is not well-formed XML ({str(error).partition(':')[0]})"
            raise DisflError(cause, remedy, path, error.position[0]) from None
        self.root = self._open[0].children[0]

    def start(self, tag: str, attributes: dict[str, str]) -> None:
        if len(self._open) > limits.MAX_NESTING:
            cause = f"the XML is nested more than {limits.MAX_NESTING} deep"
            raise DisflError(cause, self._remedy, self._path)
        self._count += 1
        if self._count > limits.MAX_ELEMENTS:
            cause = f"the XML has more than the limit of {limits.MAX_ELEMENTS:,} elements"
            raise DisflError(cause, "Split it into smaller files.", self._path)
        element = Element(tag, attributes, self._expat.CurrentLineNumber, self._offset())
        self._open[-1].children.append(element)
        self._open.append(element)
        self._texts.append([])

    def data(self, text: str) -> None:
        self._texts[-1].append(text)

    def end(self, tag: str) -> None:
        element, texts = self._open.pop(), self._texts.pop()
        element.stop = self._offset()
        element.text = "" if element.children else "".join(texts)

    def _offset(self) -> int:
        self._characters += len(self._data[self._bytes : self._expat.CurrentByteIndex].decode())
        self._bytes = self._expat.CurrentByteIndex
        return self._characters
