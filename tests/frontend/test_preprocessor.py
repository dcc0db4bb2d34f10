import shutil
import subprocess

import pytest

from p4interp.frontend.preprocessor import Preprocessor
from p4interp.frontend.syntax import ParseOptions, lexer, limits, parse
from p4interp.frontend.syntax.printer import show
from p4interp.support.diagnostics import P4Error, Source
from p4interp.support.diagnostics.render import as_json, render
from p4interp.support.reading import read_source
from p4interp.support.recursion import deep_recursion


def tokens(text, **options):
    source = Source("a.p4", text) if isinstance(text, str) else read_source(text)
    return Preprocessor(ParseOptions(**options)).run(source)


def expand(text, **options):
    return " ".join(tokens(text, **options).texts)


def refusal(text, **options):
    with pytest.raises(P4Error) as raised:
        tokens(text, **options)
    (diagnostic,) = raised.value.diagnostics
    return diagnostic


EXPANSIONS = [
    ("#define A 1 + B\n#define B 2\nA", "1 + 2"),
    ("#define A A + 1\nA", "A + 1"),
    ("#define A B\n#define B A\nA B", "A B"),
    ("#define F(x, y) y x\nF((1, 2), 3) F", "3 ( 1 , 2 ) F"),
    ("#define F (x) x\nF(1)", "( x ) x ( 1 )"),
    ("#define F(x) x\nF(F(1))", "1"),
    ("#define F() 1\nF()", "1"),
    ("#define F(x) [x]\n#define G F\nG\n(1)", "[ 1 ]"),
    ("#define f(a) a*g\n#define g(a) f(a)\nf(2)(9)", "2 * 9 * g"),
    ('#define S(x) #x\nS( a.b  + "c\\n" )', '"a.b + \\"c\\\\n\\""'),
    ("#define S(x) #x\n#define T(x) S(x)\n#define N 4\nS(N) T(N)", '"N" "4"'),
    ("#define C(a, b) a ## b\n#define xy 7\nC(x, y) C(, y) C(x, ) C(8w, 1)", "7 y x 8w1"),
    ("#define C(a, b, c) z a ## b ## c\nC(,,) C(1,,3)", "z z 13"),
    ("#define M(a) hdr. ## a\nM(ip)", "hdr . ip"),
    ("#define L(f, ...) g(f, __VA_ARGS__)\nL(1, 2, 3)", "g ( 1 , 2 , 3 )"),
    ("#define L(f, ...) g(f, ## __VA_ARGS__)\nL(1) L(1, 2)", "g ( 1 ) g ( 1 , 2 )"),
    ("#define L(rest...) rest\nL(1, 2)", "1 , 2"),
    ("#define A 1 \\\n + 2 // no\nA", "1 + 2"),
    ("#define A 1 /* two\nlines */ 2\nA", "1 2"),
    ("#define A 1\nA\n#undef A\nA", "1 A"),
    ('#define A 1\n"A" /* A */', '"A"'),
    ("#define I {#}\nI", "{#}"),
    ("\n__LINE__ __FILE__", '2 "a.p4"'),
    ("#define F(x) x\nF(\n#if 0\n1\n#else\n2\n#endif\n)", "2"),
    ("#if 0\n#if 1\na\n#else\nb\n#endif\n#elif 1\nc\n#elif 1/0\nd\n#else\ne\n#endif", "c"),
    ("#if 0\nit's 5\" wide\n#error no\n#endif\nx", "x"),
    ("/*\n#error no\n*/ x", "x"),
    ('  #  line 7 "b.p4"\n# 3 "c.p4"\n#pragma other\n#\nx', "x"),
    ("#define N a##_\\\nb\nN x\\  \ny", "a_b xy"),
    ("#def\\\nine F\\\n(x) [x]\nF(1) /\\\n/ comment \\\n still\nz", "[ 1 ] z"),
    ('#if 0\nf("open\n#endif\nx', "x"),
    ("#if 0\ndon't /*\n#endif\nx", "x"),
    ("#define L(a, ...) a __VA_OPT__(+ (__VA_ARGS__))\nL(1) L(1,) L(1, 2)", "1 1 1 + ( 2 )"),
    ("#define E\n#define L(...) __VA_OPT__(x) y\nL(E)", "y"),
    ("#define L(a, ...) __VA_OPT__(p a ## a) ## q\nL(, 1) L(z, 1) L(z)", "p q p zzq q"),
    ("#define L(...) #__VA_OPT__(x __VA_ARGS__)\nL() L(1)", '"" "x 1"'),
    ("#define L(f, rest...) g(f, ## rest)\nL(1) L(1,)", "g ( 1 ) g ( 1 , )"),
    ("#define C(a, b) #a ## b\nC(x,)", '"x"'),
    ("#define T(x) x x\nT(__COUNTER__)\n#if __COUNTER__ == 1\n__COUNTER__\n#endif", "0 0 2"),
    ("#define F(x) x\nF(\n#define A 1\nA)", "1"),
    ('#line 70 "b/c.p4"\n__LINE__ __FILE__\n\n__LINE__', '70 "b/c.p4" 72'),
    ('#define N 7\n#line 3 "b/c.p4"\n#line N\n__LINE__ __FILE_NAME__', '7 "c.p4"'),
    ('_Pragma("ours") x', "x"),
    ("__ASSEMBLER__ __STDC__ __INCLUDE_LEVEL__", "1 1 0"),
    ('#define A 1\n#pragma push_macro("A")\n#undef A\nA\n#pragma pop_macro("A")\nA', "A 1"),
    ("#define A 1\n@a(\"A\n A // A\n 'A' A\")", "@ a ( \"A\n 1 // A\n 'A' 1\" )"),
    ('@a("\n#if 0\nx\n#else\ny\n#endif\n")', '@ a ( "\n\n\n\ny\n\n" )'),
    ('#if 1\n@a("x\n#else\n@b("y\n#endif\nz")', '@ a ( "x\n\n\n\nz" )'),
    ('#define F(x) x == 1\n"\nF(a) && F(b)\n"', '"\na == 1 && b == 1\n"'),
]


@pytest.mark.parametrize(("text", "expected"), EXPANSIONS)
def test_expansion(text, expected):
    assert expand(text) == expected


CONDITIONS = [
    "1 + 2 * 3 == 7",
    "-7 / 2 == -3 && -7 % 2 == -1",
    "(1 | 2 == 2) == 1",
    "010 == 8 && 0x10UL == 16 && 0b11 == 3",
    "defined N && defined(N) && !defined M && M == 0 && N == 5",
    "1 || 1 / 0",
    "0 ? 1 / 0 : 0 ? 0 : 1",
    "1 << 9999999999 == 0 && ~0 == -1",
    "-1 > 0u && 0xffffffffffffffff > 0 && -1 / 2u == 0x7fffffffffffffff",
    "(1 ? -1 : 0u) > 0 && (-1u >> 63) == 1 && (-1 >> 63u) == -1 && !0u - 2 < 0",
    r"'a' == 97 && '\n' == 10 && '\377' < 0 && '\x41' == 'A' && 'ab' == 0x6162 && '\'' == 39",
    "(0, 1)",
    "HAS_N && !HAS_M",
    'defined __has_include && !__has_include(<absent.p4>) && !__has_include("absent.p4")',
]
DEFINES = "#define N 5\n#define HAS_N defined(N)\n#define HAS_M defined M\n"


@pytest.mark.parametrize("condition", CONDITIONS)
def test_conditions_follow_c(condition):
    text = DEFINES + "#if {}\nyes\n#else\nno\n#endif"
    assert expand(text.format(condition)) == "yes"
    assert expand(text.format(f"!({condition})")) == "no"


def test_the_real_cpp_agrees(tmp_path):
    cpp = shutil.which("cpp") or pytest.skip("cpp is missing: see tests/system-packages.txt")
    conditions = [(f"{DEFINES}#if {each}\nyes\n#endif", "yes") for each in CONDITIONS]
    for text, expected in [*EXPANSIONS, *conditions]:
        (tmp_path / "a.p4").write_text(text + "\n")
        command = [cpp, "-C", "-undef", "-nostdinc", "-x", "assembler-with-cpp", "-I.", "a.p4"]
        output = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True)
        lines = [line for line in output.stdout.split("\n") if not line.lstrip().startswith("#")]
        assert " ".join(lexer.split("\n".join(lines))) == expected, text


def test_a_macro_has_the_span_of_its_use_and_an_argument_its_own():
    spans = tokens("#define F(x) 1 + x\n\n  F(arg)").spans
    assert [(span.line, span.text) for span in spans] == [(3, "F(arg)"), (3, "F(arg)"), (3, "arg")]


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ("x\n/* open\n\n", "unterminated-comment", 2),
        ("#define A /* open\n", "unterminated-comment", 1),
        ("\n#if 1\nx", "bad-directive", 2),
        ("\n#endif", "bad-directive", 2),
        ("#if 1\n#else\n#else\n#endif", "bad-directive", 3),
        ("#if 1 +\n#endif", "bad-directive", 1),
        ("#if 1 / 0\n#endif", "bad-directive", 1),
        ("#ifdef\n#endif", "bad-directive", 1),
        ("#include nothing", "bad-directive", 1),
        ("#define F(a, a) a", "bad-macro", 1),
        ("#define F(...) __VA_OPT__(x", "bad-macro", 1),
        ("#line seven", "bad-directive", 1),
        ("#define F(a) ## a", "bad-macro", 1),
        ("#define F(a) a\nF(1, 2)", "bad-macro", 2),
        ("#define F(a) a\nF(1", "bad-macro", 2),
        ("\n#error stop here", "error-directive", 2),
        ('\n#include "absent.p4"', "include-not-found", 2),
        pytest.param("#if " + "(" * 9999 + "\n#endif", "limit-exceeded", 1, id="deep condition"),
        pytest.param(
            "#define F(x) x\n" + "F(" * 300 + ")" * 300, "limit-exceeded", 2, id="deep calls"
        ),
    ],
)
def test_refusals(text, code, line):
    with deep_recursion:
        diagnostic = refusal(text)
    assert (diagnostic.code, diagnostic.span.line) == (code, line)


@pytest.mark.parametrize("body", ["x x", "x ## x"])
def test_exponential_macros_stop(body):
    text = f"#define D(x) {body}\n#define E(x) D(x)\n" + "E(" * 60 + "a" + ")" * 60
    assert "too many tokens" in refusal(text).message


def test_many_modest_macros_stop(monkeypatch):
    monkeypatch.setattr(limits, "MAX_MACRO_TOKENS", 1000)
    assert "too many tokens" in refusal("#define A 1 2 3\n" + "A " * 1000).message


def test_an_unknown_directive_is_a_warning():
    (warning,) = parse(Source("a.p4", "#inlcude <core.p4>")).warnings
    assert (warning.code, warning.hint) == ("unknown-directive", "did you mean `include`?")


@pytest.fixture
def files(tmp_path):
    def write(contents):
        for name, text in contents.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        return tmp_path

    return write


def test_search_order(files):
    root = files(
        {
            "a.p4": '#include "x.p4"\n#include <x.p4>\n#define Y <y.p4>\n#include Y',
            "x.p4": "beside",
            "user/x.p4": "user",
            "library/x.p4": "hidden",
            "library/y.p4": "library",
        }
    )
    found = tokens(root / "a.p4", include_dirs=[root / "user"], library_dirs=[root / "library"])
    assert found.texts == ["beside", "user", "library"]
    assert [span.source.is_library for span in found.spans] == [False, False, True]


def test_a_changed_library_is_read_again(files):
    for text in ("one", "three"):
        root = files({"y.p4": text})
        assert expand("#include <y.p4>", library_dirs=[root]) == text


def test_cycles(files):
    root = files(
        {
            "a.p4": '#include "b.p4"',
            "b.p4": '#include "a.p4"',
            "guarded.p4": '#ifndef G\n#define G\n#include "guarded.p4"\n#include "once.p4"\n#endif',
            "once.p4": '#pragma once\n#include "once.p4"\nx',
        }
    )
    assert refusal(root / "a.p4").code == "include-cycle"
    assert expand(root / "guarded.p4") == "x"


def test_exponential_includes_stop(files, monkeypatch):
    monkeypatch.setattr(limits, "MAX_INCLUDES", 300)
    root = files({f"{n}.p4": f'#include "{n + 1}.p4"\n' * 2 for n in range(40)} | {"40.p4": ""})
    assert "too many files" in refusal(root / "0.p4").message


def test_confined_includes_stay_in_their_folders(files):
    root = files({"open/fine.p4": "fine", "outside.p4": "outside"})
    (root / "open/link.p4").symlink_to(root / "outside.p4")
    options = {"library_dirs": [root / "open"], "confined": True}
    assert expand('#include "fine.p4"', **options) == "fine"
    for name in ("../outside.p4", "../outsid.p4", "link.p4", root / "outside.p4"):
        diagnostic = refusal(f'#include "{name}"', **options)
        assert diagnostic.code == "include-not-found"
        assert "outside" not in diagnostic.hint


def test_printing_keeps_a_library_and_the_macros_that_it_tests(files):
    root = files({"lib.p4": "#if V > 1\nconst int new = 1;\n#endif"})
    text = "#define TWO 2\n#define V TWO\n#include <lib.p4>\nconst int mine = V;"
    printed = show(parse(Source("a.p4", text), ParseOptions(library_dirs=[root])))
    assert printed == "#define V 2\n#include <lib.p4>\n\nconst int mine = 2;\n"


def test_a_spliced_token_keeps_its_place():
    spans = tokens("a \\\n b\\\nc d").spans
    assert [(span.line, span.text) for span in spans] == [(1, "a"), (2, "b\\\nc"), (3, "d")]


def test_a_diagnostic_follows_line_directives():
    with pytest.raises(P4Error) as raised:
        parse(Source("a.p4", '# 40 "written.p4"\n\nconst = 1;'))
    (diagnostic,) = raised.value.diagnostics
    assert "written.p4:41:7" in render(diagnostic)
    assert "41 | const = 1;" in render(diagnostic)
    assert (as_json(diagnostic)["file"], as_json(diagnostic)["line"]) == ("written.p4", 41)


def test_a_macro_that_changes_is_a_warning():
    text = "#define A 1\n#define A 1\n#define A 2\n#undef A\n#define A 3"
    (warning,) = parse(Source("a.p4", text)).warnings
    assert (warning.code, warning.span.line) == ("redefined-macro", 3)


def test_has_include_and_include_next(files):
    wrapper = "one\n#if __has_include_next(<x.p4>)\n#include_next <x.p4>\n#endif"
    root = files({"first/x.p4": wrapper, "second/x.p4": wrapper.replace("one", "two")})
    text = "#if __has_include(<x.p4>)\n#include <x.p4>\n#endif"
    assert expand(text, include_dirs=[root / "first", root / "second"]) == "one two"


def test_a_file_may_include_itself_until_a_condition_fails(files):
    root = files({"a.p4": '#if __INCLUDE_LEVEL__ < 4\n#include "a.p4"\nx\n#endif'})
    assert expand(root / "a.p4") == "x x x x"


def test_the_macro_of_the_architecture_holds_from_the_first_line(files):
    root = files({"model.p4": "#ifndef __TARGET_X__\n#define __TARGET_X__ 1\n#endif"})
    text = "#ifdef __TARGET_X__\nyes\n#endif\n"
    assert expand(text + "#include <model.p4>", library_dirs=[root]) == "yes"
    assert expand(text, library_dirs=[root]) == ""


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("#if __TARGET_X__ == 1\none\n#elif __TARGET_X__ == 2\ntwo\n#endif", "one"),
        ("#if __TARGET_X__ != 2\n#error\n#endif\ntwo", "two"),
        ("#if __TARGET_X__\nx\n#else\n#include <y.p4>\n#endif", "y"),
    ],
)
def test_a_target_is_guessed_from_the_macro_that_is_asked_for(files, text, expected):
    root = files({"x/x.p4": "", "y/y.p4": "y"})
    targets = [({}, root / "y"), *(({"__TARGET_X__": value}, root / "x") for value in "12")]
    options = {"library_dirs": [root / "x", root / "y"], "installed_targets": lambda: targets}
    assert expand(text, **options) == expected
    assert refusal(f'{text}\n#include "absent.p4"', **options).code == "include-not-found"
