"""What a statement of the kernel says, by brute force. It reads terms, and uses no equation of the table.

A model has values for the parameters, and a function from words to numbers for each symbol. Where the
definitions leave a coefficient open, it is random.
"""

import random
from functools import cache, partial, reduce
from itertools import product
from math import comb, factorial, prod

from brute_force import words
from flint import ctx, fmpq, fmpq_series, fmpz, nmod

from bisim.kernel.statement import Commutative, Equal, Nonzero
from coalg.alphabet import Alphabet
from coalg.polynomials import Polynomial
from coalg.terms import Sort, Symbol, subterms, table
from coalg.terms.multiplication import shuffle

PRIME = 1009  # It has the roots that assumptions ask for, where the rationals have none.
STEPS = 60_000  # So many coefficients are computed for one model.
LONGEST = 60


class Undefined(Exception):
    """Brute force gives no value here."""


class Circular(Undefined):
    pass


@cache
def taylor(name, exponent=None):
    """The first coefficients of a function of t. The logarithm and a power are those of 1 + t."""
    cap, ctx.cap = ctx.cap, LONGEST + 1
    t = fmpq_series([0, 1], prec=LONGEST + 1)
    special = {
        "sec": lambda: 1 / t.cos(),
        "sech": lambda: 1 / t.cosh(),
        "star": lambda: 1 / (1 - t),
        "log": lambda: (1 + t).log(),
        "power": lambda: ((1 + t).log() * exponent).exp(),
    }
    found = (special.get(name) or getattr(t, name))()
    ctx.cap = cap
    return [found[k] for k in range(LONGEST + 1)]


def observation(term):
    """The series of which it is a derivative, the word, and whether it is the output of that."""
    word = ()
    if is_output := term.operator is table.OUTPUT:
        (term,) = term.operands
    while term.operator in (table.DERIVATIVE, table.LET):
        if term.operator is table.DERIVATIVE:
            word = (term.details[0],) * term.details[1] + word
        (term,) = term.operands
    return term, word, is_output


def multiplied(first, second):
    """A factor 0 spares the other, as in s = 1 + x*s*s."""
    try:
        a = first()
    except Circular:
        if b := second():
            raise
        return b
    return a and a * second()


class Model:
    def __init__(self, statement, seed=0):
        self.alphabet, self.definitions = statement.alphabet, statement.definitions
        self.letters, self.chance, self.steps = statement.alphabet.letters, random.Random(seed), 0
        domain = statement.domain
        self.modulus = self.characteristic = domain.modulus if domain else None
        self.seed, self.parameters, self._symbols, self._shared = seed, {}, {}, {}
        if domain and domain.equations and not self._solve(domain.equations):
            self.modulus = self.modulus or PRIME
            if not self._solve(domain.equations):
                raise Undefined

    # Numbers.

    def number(self, c):
        if isinstance(c, Polynomial):
            terms = (self.number(k) * prod(self.parameter(v) ** e for v, e in m) for m, k in c.terms())
            return sum(terms, self.number(0))
        c = fmpq(c)
        return nmod(c.p, self.modulus) * self.reciprocal(nmod(c.q, self.modulus)) if self.modulus else c

    def reciprocal(self, c):
        if not c:
            raise Undefined
        return 1 / c

    def some_number(self):
        return self.number(self.chance.randint(-4, 6))

    def parameter(self, name):
        if hasattr(name, "divisor"):
            return self.reciprocal(self.number(name.divisor))
        if name not in self.parameters:
            self.parameters[name] = self.some_number()
        return self.parameters[name]

    def _solve(self, equations):
        names = sorted({v for p in equations for v in p.used() if not hasattr(v, "divisor")})
        values = list(range(min(self.modulus, PRIME)) if self.modulus else range(-4, 5))
        self.chance.shuffle(values)
        for _, point in zip(range(2 * PRIME), product(values, repeat=len(names)), strict=False):
            self.parameters = dict(zip(names, map(self.number, point), strict=True))
            try:
                if not any(map(self.number, equations)):
                    return True
            except Undefined:
                pass
        return False

    def whole(self, term, values):
        """An exponent or an index, which is no residue."""
        modulus, self.modulus = self.modulus, None
        try:
            if modulus and any(t.is_series for t in subterms([term])):
                raise Undefined
            c = self.value(term, {k: v for k, v in values.items() if isinstance(k, Symbol)})
        finally:
            self.modulus = modulus
        if not isinstance(c, fmpq) or abs(c) > 200:
            raise Undefined
        return c

    def integer(self, term, values):
        if (c := self.whole(term, values)).q != 1:
            raise Undefined
        return int(c)

    def root(self, c, degree):
        if self.modulus != self.characteristic or degree < 1:
            raise Undefined
        c = fmpq(int(c)) if self.modulus else c
        if c <= 0 or (root := fmpq(fmpz(c.p).root(degree), fmpz(c.q).root(degree))) ** degree != c:
            raise Undefined
        return self.number(root)

    def raised(self, c, n):
        return c**n if n >= 0 else self.reciprocal(c) ** -n

    def total(self, numbers):
        return sum(numbers, self.number(0))

    # Series.

    def series(self, coefficient):
        known = {}

        def f(word):
            if word not in known:
                self.steps += 1
                if self.steps > STEPS or len(word) > LONGEST:
                    raise Undefined
                known[word] = None
                try:
                    c = coefficient(word)
                finally:
                    del known[word]
                if not self.modulus and fmpq(c).height_bits() > 20_000:
                    raise Undefined
                known[word] = self.number(c) if isinstance(c, int) else c
            if known[word] is None:
                raise Circular
            return known[word]

        return f

    def stream(self, term):
        if len(self.letters) > 1:
            raise Undefined
        return self.series(lambda w: term(len(w)))

    def at(self, f, n):
        return f(self.letters * n) if n >= 0 else self.number(0)

    def convolution(self, f, g):
        return self.series(
            lambda w: self.total(
                multiplied(lambda k=k: f(w[:k]), lambda k=k: g(w[k:])) for k in range(len(w) + 1)
            )
        )

    def binomial_convolution(self, f, g):
        return self.stream(
            lambda n: self.total(comb(n, k) * self.at(f, k) * self.at(g, n - k) for k in range(n + 1))
        )

    def times(self, m, f, g):
        """By the rule, which is all that defines a product."""

        values = {"factors": (f, g), "product": m}

        def coefficient(w):
            if not w:
                return multiplied(lambda: f(()), lambda: g(()))
            return self.value(m.rules[m.letters.index(w[0])], values)(w[1:])

        return self.shared((m, f, g), coefficient)

    def shared(self, key, coefficient):
        if key not in self._shared:
            self._shared[key] = self.series(coefficient)
        return self._shared[key]

    def unit(self, m):
        if m.rates is None:
            raise Undefined
        return self.geometric(m.rates)

    def geometric(self, rates):
        rates = dict(zip(self.letters, rates, strict=True))
        return self.series(lambda w: prod(self.number(rates[a]) for a in w))

    def inverse(self, m, f):
        """The coefficient of f*g at a word is an affine function of that of g."""

        def coefficient(w):
            low, high = (
                self.times(m, f, lambda v, c=c: g(v) if len(v) < len(w) else self.number(c * (v == w)))(w)
                for c in (0, 1)
            )
            return (self.unit(m)(w) - low) * self.reciprocal(high - low)

        g = self.series(coefficient)
        return g

    def power_series(self, coefficient, times, f, factor=lambda: 1):
        """Σ coefficient(k)·h^k, where h is f without its output, times the factor."""
        h = self.series(lambda w: f(w) * factor() if w else 0)
        power = cache(lambda k: times(h, power(k - 1)) if k else self.series(lambda w: int(not w)))
        return self.series(
            lambda w: self.total(
                multiplied(lambda k=k: power(k)(w), lambda k=k: coefficient(k)) for k in range(len(w) + 1)
            )
        )

    def analytic(self, name, m, f, exponent=None):
        if m.name not in ("shuffle", "cauchy") or (
            m.name == "cauchy" and len(self.letters) > 1 and name != "star"
        ):
            raise Undefined
        if name.startswith(("asin", "atan")) and f(()):
            raise Undefined

        def coefficient(k):
            if self.modulus and k >= self.modulus and name != "star":
                raise Undefined
            c = self.number(taylor(name, exponent)[k])
            return (
                c * self.raised(self.root(f(()), int(exponent.q)), int(exponent.p)) if name == "power" else c
            )

        factor = (lambda: self.reciprocal(f(()))) if name in ("log", "power") else lambda: 1
        return self.power_series(coefficient, lambda g, h: self.times(m, g, h), f, factor)

    def power(self, m, f, n):
        if n.q != 1:
            return self.analytic("power", m, f, n)
        factors = [f if n > 0 else self.inverse(m, f)] * abs(int(n))
        return reduce(lambda g, h: self.times(m, g, h), factors) if factors else self.unit(m)

    def revert(self, f):
        """Term n of f(g) is 0 for n > 1, and has term n of g once, times term 1 of f."""

        def term(n):
            early = self.stream(lambda k: self.at(g, k) if k < n else 0)
            rest = self.at(self.power_series(lambda k: k and self.at(f, k), self.convolution, early), n)
            return n and (int(n == 1) - rest) * self.reciprocal(self.at(f, 1))

        g = self.stream(term)
        return g

    # Terms.

    def value(self, term, values):
        """A number, or a series. `values` has those of the bound symbols."""
        if not term.is_series:
            return self._number(term, values)
        if id(term) not in values:
            values[id(term)] = term, self._series(term, values)
        return values[id(term)][1]

    def _number(self, term, values):
        def operand(k):
            return self.value(term.operands[k], values)

        operands = term.operands
        if isinstance(symbol := term.operator, Symbol):
            if symbol not in values:
                raise Undefined
            return self.number(values[symbol]) if symbol.sort is Sort.INDEX else values[symbol]
        match symbol.name:
            case "number":
                return self.number(term.details[0])
            case "let":
                return operand(0)
            case "plus":
                return self.total(
                    -operand(k) if minus else operand(k) for k, minus in enumerate(term.details)
                )
            case "times":
                return prod(map(operand, range(len(operands))), start=self.number(1))
            case "reciprocal":
                return self.reciprocal(operand(0))
            case "raised":
                return self.raised(operand(0), self.integer(operands[1], values))
            case "root":
                return self.root(operand(0), *term.details)
            case "output":
                return operand(0)(())
        return self._formula(term, values)

    def _formula(self, term, values):
        name, operands = term.operator.name, term.operands

        def integer(k):
            return self.integer(operands[k], values)

        def falling(c, count, step=1):
            if count < 0:
                raise Undefined
            return prod((c - step * k for k in range(count)), start=self.number(1))

        match name:
            case "at" | "coefficient":
                point = [integer(k) for k in range(1, len(operands))]
                if min(point) < 0:
                    raise Undefined
                word = tuple(a for a, n in zip(self.letters, point, strict=False) for _ in range(n))
                divisor = prod(map(factorial, point)) if name == "coefficient" else 1
                return self.value(operands[0], values)(word) * self.number(fmpq(1, divisor))
            case "sum" | "prod":
                low, high = integer(1), integer(2)
                terms = (
                    self.value(operands[0], fresh(values, {term.details[0]: k})) for k in range(low, high + 1)
                )
                return self.total(terms) if name == "sum" else prod(terms, start=self.number(1))
            case "factorial":
                return falling(self.number(integer(0)), integer(0))
            case "fallingfactorial" | "risingfactorial":
                return falling(self.value(operands[0], values), integer(1), 1 if name[0] == "f" else -1)
            case "binomial" if integer(1) < 0:
                return self.number(0)
            case "binomial":
                top = falling(self.value(operands[0], values), integer(1))
                return top * self.number(fmpq(1, factorial(integer(1))))
            case "floor" | "ceiling":
                c = self.whole(operands[0], values)
                return self.number(c.floor() if name == "floor" else c.ceil())
        raise Undefined

    def _series(self, term, values):
        def operand(k):
            return self.value(term.operands[k], values)

        details, count = term.details, len(term.operands)
        if isinstance(symbol := term.operator, Symbol):
            return values.get(symbol) or self.symbol(symbol, tuple(map(operand, range(count))))
        match symbol.name:
            case "argument":
                return values["factors"][details[0]]
            case "let":
                return operand(0)
            case "zero" | "ones":
                return self.series(lambda _: int(symbol.name == "ones"))
            case "word":
                return self.series(lambda w: int(w == details[0]))
            case "geometric":
                return self.geometric(details)
            case "plus":
                return self.series(
                    lambda w: self.total(
                        -operand(k)(w) if minus else operand(k)(w) for k, minus in enumerate(details)
                    )
                )
            case "scale":
                return self.series(lambda w: multiplied(lambda: operand(0), lambda: operand(1)(w)))
            case "derivative":
                f, word = operand(0), details[:1] * details[1]
                return self.shared((f, word), lambda w: f(word + w))
            case "right_derivative":
                return self.series(lambda w: operand(0)(w + details))
            case "reverse":
                return self.series(lambda w: operand(0)(w[::-1]))
            case "cons":
                return self.series(lambda w: operand(1)(w[1:]) if w else operand(0))
            case "delay":
                return self.series(lambda w: operand(0)(w[1:]) if w else 0)
            case "concatenation":
                return self.convolution(operand(0), operand(1))
            case "zip":
                return self.stream(lambda n: self.at(operand(n % count), n // count))
            case "even" | "odd" | "subsequence":
                step, start = details or (2, int(symbol.name == "odd"))
                return self.stream(lambda n: self.at(operand(0), max(step, 0) * n + start))
            case "partial_sums":
                return self.stream(lambda n: self.total(self.at(operand(0), k) for k in range(n + 1)))
            case "compose":
                return self.power_series(lambda k: self.at(operand(0), k), self.convolution, operand(1))
            case "substitution" if len(self.letters) == 1:
                return self.power_series(
                    lambda k: self.at(operand(0), k) * self.number(fmpq(1, factorial(k))),
                    partial(self.times, shuffle(Alphabet(self.letters))),
                    operand(1),
                )
            case "substitution" if count == 2 and len(self.letters) == 1:
                return self.power_series(
                    lambda k: self.at(operand(0), k) * self.number(fmpq(1, factorial(k))),
                    self.binomial_convolution,
                    operand(1),
                )
            case "sequence" if True not in details:
                return self.series(
                    lambda w: self.value(
                        term.operands[0],
                        fresh(values, dict(zip(details, map(w.count, self.letters), strict=True))),
                    )
                )
            case "constant" if details[0] is None:
                if operand(0):
                    raise Undefined
                return self.series(lambda _: 0)
            case "product" if not details:
                return self.times(values["product"], operand(0), operand(1))
        if not details or not hasattr(details[0], "over"):
            raise Undefined
        return self._under(details[0].over(self.alphabet), term, operand, values)

    def _under(self, m, term, operand, values):
        match name := term.operator.name:
            case "product":
                return self.times(m, operand(0), operand(1))
            case "unit":
                return self.unit(m)
            case "constant":
                unit = self.unit(m)
                return self.series(lambda w: multiplied(lambda: unit(w), lambda: operand(0)))
            case "to_the":
                return self.power(m, operand(0), self.whole(term.operands[1], values))
            case "inverse":
                return self.inverse(m, operand(0))
            case "quotient":
                self.reciprocal(operand(1)(()))  # Otherwise a power of x would cancel first.
                return self.times(m, operand(0), self.inverse(m, operand(1)))
            case "revert" if m.name == "cauchy":
                return self.revert(operand(0))
            case "sqrt" | "power":
                return self.analytic(
                    "power", m, operand(0), term.details[1] if name == "power" else fmpq(1, 2)
                )
            case "revert":
                raise Undefined
        return self.analytic(name, m, operand(0))

    # Symbols and laws.

    def symbol(self, symbol, arguments):
        if (symbol, arguments) not in self._symbols:
            equations = [
                (law.conclusion, dict(zip(law.bound, arguments, strict=True)))
                for law in self.definitions
                if isinstance(law.conclusion, Equal)
                and len(law.bound) == len(arguments)
                and not law.conditions
            ]

            def open_coefficient(w):
                """It is a function of the arguments, which looks at their next terms."""
                seen = [f(w + self.letters[:1]) if callable(f) else f for f in arguments]
                return random.Random(f"{self.seed}{symbol}{w}{seen}").randint(-4, 6)

            self._symbols[symbol, arguments] = self.solution(symbol, equations, open_coefficient)
        return self._symbols[symbol, arguments]

    def solution(self, symbol, equations, open_coefficient):
        """The series that takes each coefficient from the first equation that gives it."""
        rules = []
        for equation, values in equations:
            root, word, is_output = observation(equation.left)
            if root.operator is symbol and all(t.operator in values for t in root.operands):
                rules.append((word, is_output, equation.right, values))
        rules.sort(key=lambda rule: not rule[1])

        def coefficient(w):
            for word, is_output, right, values in rules:
                if is_output and w == word:
                    return self.value(right, values)
                if not is_output and w[: len(word)] == word:
                    return self.value(right, values)(w[len(word) :])
            for equation, values in equations:
                if (c := self.given_term(symbol, equation, values, w)) is not None:
                    return c
            return open_coefficient(w)

        return self.series(coefficient)

    def given_term(self, symbol, equation, values, word):
        """The coefficient, if an initial value or a recurrence gives it."""
        left, indices = equation.left, ()
        if left.operator is table.SEQUENCE:
            indices, (left,) = left.details, left.operands
        if left.operator is not table.AT or left.operands[0].operator is not symbol or True in indices:
            return None
        origin = dict.fromkeys(indices, 0)
        point, wanted = dict(origin), [word.count(a) for a in self.letters[: len(left.operands) - 1]]
        for place, count in zip(left.operands[1:], wanted, strict=False):
            for n in (t.operator for t in subterms([place]) if t.sort is Sort.INDEX):
                point[n] = max(0, count - self.integer(place, origin))
        if [self.integer(place, point) for place in left.operands[1:]] != wanted:
            return None
        right = self.value(equation.right, values)
        if not indices:
            return right
        return right(tuple(a for a, n in zip(self.letters, indices, strict=True) for _ in range(point[n])))

    def values_for(self, law):
        """Random values of the bound symbols. They meet those conditions that read as definitions."""
        values = {x: self.some_number() for x in law.bound if x.sort is Sort.NUMBER}
        for x in (x for x in law.bound if x.sort is Sort.SERIES):
            key = sorted if Commutative(x.of()) in law.conditions else tuple
            free = cache(lambda _: self.some_number())
            equations = [(c, values) for c in law.conditions if isinstance(c, Equal)]
            values[x] = self.solution(x, equations, lambda w, key=key, free=free: free(tuple(key(w))))
        return values

    def is_true(self, assertion, values, length):
        sides = [self.value(term, values) for term in assertion.terms]
        if isinstance(assertion, Nonzero):
            return bool(sides[0])
        if isinstance(assertion, Commutative):
            return all(sides[0](w) == sides[0](tuple(sorted(w))) for w in words(self.letters, length))
        f, g = sides
        return all(f(w) == g(w) for w in words(self.letters, length)) if callable(f) else f == g

    @property
    def length(self):
        """Of the longest words on which series are compared."""
        return {1: 4, 2: 3}.get(len(self.letters), 2)

    def holds(self, law, further=0):
        """At some random values, on short words. It raises Undefined if those do not meet the conditions."""
        values = self.values_for(law)
        if not all(self.is_true(c, values, self.length + further) for c in law.conditions):
            raise Undefined
        if self.is_true(law.conclusion, values, self.length + further):
            return True
        # A counterexample counts only if the conditions hold on longer words too.
        if not all(self.is_true(c, values, 2 * self.length + 1) for c in law.conditions):
            raise Undefined
        return False

    def is_causal(self, head, position):
        """Whether a change of one argument on the words of some length leaves the shorter words alone."""
        symbols = [Symbol("f") for _ in range(head.arity)]
        term = head(*(x.of() for x in symbols))
        values = {x: self.series(lambda w: self.some_number() if w else 1) for x in symbols}
        before, f = self.value(term, dict(values)), values[symbols[position]]
        for n in range(1, self.length):
            changed = self.series(lambda w, n=n: f(w) + self.some_number() * int(len(w) >= n))
            after = self.value(term, values | {symbols[position]: changed})
            if any(before(w) != after(w) for w in words(self.letters, n - 1)):
                return False
        return True


def fresh(values, more):
    """With further values of symbols, and without what was computed from the others."""
    return {key: value for key, value in values.items() if not isinstance(key, int)} | more


def truth(statement, test, seeds=range(2)):
    """Whether the test passes in random models of the definitions. None if brute force has no answer."""
    found = None
    for seed in seeds:
        try:
            model = Model(statement, seed)
            if test(model):
                found = True
            elif all(model.holds(law, further=2) for law in statement.definitions):
                return False
        except (Undefined, RecursionError):
            pass
    return found
