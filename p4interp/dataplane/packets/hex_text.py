"""Bytes as people paste them: plain hex, a C array, or a string of escapes."""

import ast
import re
import warnings

from p4interp.support.diagnostics import InputError, P4Error, Span

_WORD = re.compile(r"[^\s:,._-]+")
_COMMENT = re.compile(r"/\*.*?(?:\*/|\Z)|//[^\n]*", re.DOTALL)
_ARRAY = re.compile(r"\{([^{}]*)\}|^(?:bytes\(|bytearray\()?\[([^\[\]]*)\]\)?$")
_ESCAPES = re.compile(r"""(?:\\x[0-9a-fA-F]{2}|["'\s;]|\\\n)++""")
_BYTES_LITERAL = re.compile(r"""b'(?:[^'\\]|\\.)*+'|b"(?:[^"\\]|\\.)*+\"""")
_GENERAL_HINT = """write hex, or scapy's notation: Ether()/IP(dst="10.0.2.7")/TCP()"""


def refusal(message: str, span: Span | None, hint: str = _GENERAL_HINT) -> P4Error:
    return InputError.of("bad-packet", message, span, hint)


def read_escapes(whole: Span) -> bytes | None:
    """The bytes of `"\\x02\\x00"` or of Python's `b'\\x02E'`. None if the text is neither."""
    if "\\x" in whole.text and _ESCAPES.fullmatch(whole.text):
        return bytes.fromhex("".join(re.findall(r"\\x(..)", whole.text)))
    if not _BYTES_LITERAL.fullmatch(whole.text):
        return None
    try:
        with warnings.catch_warnings(action="error"):
            return bytes(ast.literal_eval(whole.text))
    except (SyntaxError, ValueError) as error:
        raise refusal(f"Python would not read these bytes: {error.args[0]}", whole) from None


def read_hex(whole: Span) -> bytes:
    code = _COMMENT.sub(lambda comment: " " * len(comment[0]), whole.text)
    arrays = list(_ARRAY.finditer(code))
    if len(arrays) > 1:
        raise refusal("a second array starts here", _at(whole, arrays[1]), "give one at a time")
    start, end = arrays[0].span(arrays[0].lastindex or 0) if arrays else (0, len(code))
    words = list(_WORD.finditer(code, start, end))
    digits = [_digits(whole, word, needs_prefix=bool(arrays)) for word in words]
    is_bytewise = all(len(each) <= 2 for each in digits)
    for position, word in enumerate(words):
        if len(digits[position]) % 2 and len(words) > 1:
            digits[position] = _odd_word(whole, word, digits[position], is_bytewise)
    joined = "".join(digits)
    if len(joined) % 2:
        raise refusal(f"the packet has an odd number of hex digits ({len(joined)})", whole)
    return bytes.fromhex(joined)


def _digits(whole: Span, word: re.Match[str], needs_prefix: bool) -> str:
    digits = word[0][2:] if _has_prefix(word) else word[0]
    if stray := re.search("[^0-9a-fA-F]", digits):
        place = whole.start + word.end() - len(digits) + stray.start()
        raise refusal(f"`{stray[0]}` is not a hex digit", Span(whole.source, place, place + 1))
    if needs_prefix and word[0] == "0":
        return "00"
    if needs_prefix and not (_has_prefix(word) and 1 <= len(digits) <= 2):
        raise refusal("this is not a byte in hex", _at(whole, word), "write it like `0x0a`")
    return digits.zfill(2) if needs_prefix else digits


def _odd_word(whole: Span, word: re.Match[str], digits: str, is_bytewise: bool) -> str:
    """Either `0x2, 0xfe` is a list of bytes, or `4 5 00 0054` is fields that run together."""
    around = word.string[max(word.start() - 1, 0) : word.end() + 1]
    if is_bytewise and (_has_prefix(word) or ":" in around):
        return digits.zfill(2)
    if not (is_bytewise or _has_prefix(word) or re.search("[:,.-]", around)):
        return digits
    message = f"`{word[0]}` has an odd number of digits, so it is unclear where its bytes begin"
    raise refusal(message, _at(whole, word), "write two hex digits for each byte")


def _has_prefix(word: re.Match[str]) -> bool:
    return word[0].startswith(("0x", "0X"))


def _at(whole: Span, found: re.Match[str]) -> Span:
    return Span(whole.source, whole.start + found.start(), whole.start + found.end())
