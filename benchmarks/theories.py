"""Small problems of laws, sequences and algebras, each with its known answers."""

from __future__ import annotations

from benchmarks.corpus import Problem

# Every `check` is true, and every `check not` is of a false claim.
_TEXTS = {
    "law_of_sections": """
        product cauchy
        check for all f, g: even(zip(f, g)) = f
        check for all f: zip(even(f), odd(f)) = f
        check not for all f, g: even(f*g) = even(f)*even(g)
    """,
    "law_of_logarithms": """
        alphabet a, b
        product shuffle
        check for all f, g with f(0) = 1, g(0) = 1: log(f*g) = log(f) + log(g)
        check for all f with f(0) = 0: exp(f)*exp(-f) = 1
    """,
    "law_of_an_operation": """
        alternate(f)(0) = f(0)
        alternate(f)' = -alternate(f')
        check for all f: alternate(alternate(f)) = f
        check for all f, g: alternate(shuffle(f, g)) = shuffle(alternate(f), alternate(g))
    """,
    "law_of_sequences": """
        sequences n
        check for all f: sum(k*(f(k+1) - f(k)), k, 0, n) = (n + 1)*f(n+1) - sum(f(k+1), k, 0, n)
        check not for all f: sum(f(k), k, 0, n)^2 = sum(f(k)^2, k, 0, n)
    """,
    "law_of_power_series": """
        variables x
        check for all f, g: (f*g)'' = f''*g + 2*f'*g' + f*g''
        check for all f with f(0) = 1, f' = 2*f: f = exp(x)^2
    """,
    "sequence_of_coefficients": """
        sequences n
        variables x
        check coefficient((1 - 4*x)^(-1/2), n) = binomial(2*n, n)
        check not coefficient((1 - 4*x)^(-3/2), n) = binomial(2*n + 1, n)
    """,
    "sequence_geometric": """
        parameters q
        sequences n
        check sum(q^k, k, 0, n) = (q^(n+1) - 1)/(q - 1)
    """,
    "sequence_delannoy": """
        sequences n
        a(0) = 1
        a(1) = 3
        (n + 2)*a(n+2) = (6*n + 9)*a(n+1) - (n + 1)*a(n)
        check a(n) = sum(2^k*binomial(n, k)^2, k, 0, n)
    """,
    "sequence_derangements": """
        sequences n
        D(0) = 1
        D(1) = 0
        D(n+2) = (n + 1)*(D(n+1) + D(n))
        check D(n) = factorial(n)*sum((-1)^k/factorial(k), k, 0, n)
    """,
    "sequence_rudin_shapiro": """
        sequences n
        r(0) = 1
        r(2*n) = r(n)
        r(4*n + 1) = r(n)
        r(4*n + 3) = -r(2*n + 1)
        check r(8*n + 7) = r(2*n + 1)
        check not r(3*n) = r(n)
    """,
    "algebra_frobenius": """
        modulo 7
        product shuffle
        t(0) = 0
        t' = 1 + t^2
        check t^7 = 0
        check not t^6 = 0
    """,
    "algebra_stuffle": """
        alphabet y1, y2, y3, y4, y5
        product stuffle
        check laws
        check star("y1")*star(-"y1") = star(-"y2")
    """,
}


def problems() -> dict[str, Problem]:
    found = {}
    for name, text in _TEXTS.items():
        lines = [line.strip() for line in text.strip().splitlines()]
        checks = [line for line in lines if line.startswith("check")]
        expected = [{"status": "refuted" if line.startswith("check not") else "proved"} for line in checks]
        found[name] = Problem(name, "\n".join([*lines, ""]), expected)
    return found
