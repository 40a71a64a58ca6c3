"""Files as people save them, and notation as they paste it."""

import codecs

import pytest
from command_line import lines, refusal, results, run, shown

PLAIN = lines(
    "# Paramètres | alphabet a, b | product hadamard | f(0) = 2 | d_a f = f^2 | d_b f = 1 - f^2 | "
    'show f at "a b" | show f at "b a"'
)
EXPECTED = [{"line": 7, "value": "9"}, {"line": 8, "value": "-15"}]
TYPESET = PLAIN.replace("^2", "²").replace("-", "–").replace('"a b"', "“a b”").replace("f", "é")


@pytest.mark.parametrize(
    ("mark", "encoding"),
    [
        (b"", "utf-8"),
        (codecs.BOM_UTF8, "utf-8"),
        (codecs.BOM_UTF8 * 2, "utf-8"),
        (codecs.BOM_UTF16_LE, "utf-16-le"),
        (codecs.BOM_UTF16_BE, "utf-16-be"),
        (b"", "utf-16-le"),
        (b"", "utf-16-be"),
        (codecs.BOM_UTF32_LE, "utf-32-le"),
        (b"", "cp1252"),
    ],
)
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_encodings_and_line_endings(mark, encoding, ending):
    assert results(mark + TYPESET.replace("\n", ending).encode(encoding)) == EXPECTED


def test_a_file_edited_in_two_encodings():
    rows = TYPESET.splitlines(keepends=True)
    assert results(b"".join(row.encode(("utf-8", "cp1252")[k % 2]) for k, row in enumerate(rows))) == EXPECTED


@pytest.mark.parametrize(
    "changed",
    [
        PLAIN.rstrip(),
        PLAIN + "\x1a",
        PLAIN.replace("\n", "\r\r\n"),
        PLAIN.replace("\n", "\u2028"),
        PLAIN.replace("\n", "  \n\t"),
        PLAIN.replace("\n", ";\n"),
        PLAIN.replace("\n", ".\n"),
        PLAIN.replace("\n", " # “why = (\n"),
        PLAIN.replace("\n", "\u200b\n\u200e"),
        PLAIN.replace(" ", "\t"),
        PLAIN.replace(" ", "\xa0"),
        PLAIN.replace(" = ", "=").replace(", ", ","),
    ],
)
def test_spacing_and_punctuation(changed):
    assert results(changed.encode()) == EXPECTED


@pytest.mark.parametrize(
    ("plain", "pasted"),
    [
        ("alphabet a, b", ["ALPHABET a b", "Alphabet: a, b", "alphabet = {a, b}", r"alphabet $\{a, b\}$"]),
        ("product hadamard", ["Product Hadamard", "product: HADAMARD ON a, b", "PRODUCT RULE f′·g’"]),
        ("f(0) = 2", ["f(ε) = 2", r"f(\varepsilon) = 2", 'f("") := 2.0', r"f(\epsilon) &= \frac{4}{2} \\"]),
        ("d_a f", ["δ_a f", "∂_a f", "δₐ f", r"\delta_a f", r"\partial_{a} f", "d_a(f)", r"\delta_{a}\,f"]),
        ("= f^2", ["= f²", "= f**2", ":= f^{2}", "== f·f", "≔ f × f", r"= f \cdot f", "= f ∗ f", "= f⋅f,"]),
        ("1 - f^2", ["1 − f²", "–f^2 + 1", r"\left(1 - f\right) \times \bigl(1 + f\bigr)", r"\quad 1 - f^2"]),
        (
            "d_b f = 1 - f^2",
            [r"$\delta_b f = 1 - f^{2}$", r"\[ \delta_b f = 1 - f^2. \]", r"\(\delta_b f = 1 - f^2\),"],
        ),
        ('show f at "a b"', ['SHOW f AT "ab"', "Show f at “a b”", "show f at „ab“", "show f at «a b»"]),
    ],
)
def test_notation(plain, pasted):
    assert plain in PLAIN
    for text in pasted:
        assert run(PLAIN.replace(plain, text).encode(), "--json").out == run(PLAIN.encode(), "--json").out, (
            text
        )


@pytest.mark.parametrize("prime", ["'", "′", "’", "´", "ʹ", r"^\prime", r"^{\prime}"])
def test_primes(prime):
    assert shown(f"f(0) = 1 | f{prime} = 2f | show f{prime} up to 2") == "2 4 8"


@pytest.mark.parametrize(
    ("expression", "value"),
    [("f″", "4"), ("f‴", "8"), ("f''", "4"), ("2¹⁰·f", "1024"), ("2⁻¹·f", "1/2"), ("f ÷ 4", "1/4")],
)
def test_superscripts_and_repeated_primes(expression, value):
    assert shown(f"f(0) = 1 | f' = 2f | show {expression} at 0") == value


def test_each_name_has_one_spelling():
    problem = r"parameters \lambda | α₁(0) = 1 | \alpha1' = λ*α1 | let x_{1} = α₁ | show x_1 at 2"
    assert shown(problem) == "λ^2"


def test_keywords_have_any_case_and_names_do_not():
    problem = "SEQUENCES n | Parameters p | f(0) = 1 | F(0) = p | f(n+1) = 2f | F(n+1) = 2F | LET g = f | "
    questions = "CHECK NOT f = F | Check Solvable | FIND p WHERE g = F | Show g UP TO 1 | "
    found = results(problem + questions + "Find Identities In f, g Up To Degree 1")
    assert [found[2]["points"], found[3]["terms"], found[4]["polynomials"]] == [
        [{"p": "1"}],
        ["1", "2"],
        ["f - g"],
    ]


def test_a_column_counts_the_characters_that_the_author_sees():
    problem = PLAIN.replace("d_a f = f^2", "δ_a f = f² − g").replace("\n", "\r\n")
    assert refusal(problem.encode("utf-16")).startswith("5:14: unknown name 'g'")


@pytest.mark.parametrize("number", ["0.333...", "0.333…", "1,5", "1 000", "1e3", "½", r"\sqrt{2}", "5%"])
def test_a_number_in_an_unknown_notation_is_not_guessed(number):
    assert refusal(f"f' = f | f(0) = {number}").startswith("2:")


@pytest.mark.parametrize(
    "data", [b"PK\x03\x04\x14\x00\x06\x00", b"%PDF-1.7\n%\xe2\xe3\xcf\xd3", rb"{\rtf1\ansi"]
)
def test_a_document_is_refused(data):
    assert refusal(data).startswith("1:")
