"""Real proofs with one thing changed. Whatever the kernel still accepts has to hold by brute force."""

import random
import re
from collections import Counter
from contextlib import suppress
from itertools import takewhile

import attrs
from flint import fmpq
from models import truth
from places import ROOT

from bisim.kernel import Checker, Law, Proof, Rejected
from bisim.kernel.proof import (
    Causality,
    ClosedSpan,
    Coinduction,
    CommutingAtoms,
    Congruence,
    Convolution,
    Deduction,
    Hypothesis,
    Instance,
    Member,
    NormalForm,
    Oracle,
    SwapAndRotate,
)
from bisim.kernel.properties import Associates, Causal, Commutes, Head, Linear, Unital
from bisim.kernel.statement import Equal, Heading, mapped
from bisim.language.answers import answers
from bisim.language.problem import Problem
from bisim.tactics.accounts import Presented
from coalg import CoalgError, Domain
from coalg.polynomials import Polynomial
from coalg.runtime.work import capped
from coalg.terms import Symbol, Term, derived, number, table
from coalg.terms.calculus import UNDER_A_PRODUCT
from coalg.terms.multiplication import Multiplication, cauchy, hadamard, shuffle

NAMED = ("cauchy", "hadamard", "shuffle")  # These are exchanged as wholes.
WORK = 3e5  # A mutant that costs the kernel more counts as rejected.


def theorems_of(text, seconds=20):
    """Those of a problem file that rest on no oracle."""
    found = []
    with suppress(CoalgError):
        for answer in answers(Problem(text), seconds):
            theorem = answer.theorem
            match theorem and theorem.proof.lemmas:
                case (Oracle(account=Presented(theorem=account)),):
                    theorem = account
            if theorem and not theorem.trusts:
                found.append(theorem)
    return found


def texts_of_the_manual():
    pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    blocks = (re.findall(r"^```coalg.*?\n(.*?)^```$", page.read_text("utf-8"), re.M | re.S) for page in pages)
    files = (path.read_text("utf-8") for path in sorted((ROOT / "papers_examples").glob("*.coalg")))
    return [*(text for found in blocks for text in found), *files]


# True claims. E, F and G stand for random expressions.
OF_PRODUCTS = ["(E + F)*G = G*F + E*G", "(E*F)(0) = F(0)*E(0)", "for all f: (f + E)^2 = f^2 + 2*f*E + E^2"]
OF_WORDS = ["d_a r_b E = r_b d_a E", "for all f with f = E: f*F = E*F", "commutative u*u + u"]
OF_STREAMS = [
    "for all f: zip(even(f + E), odd(f + E)) = f + E",
    "for all f: even(zip(f, E)) = f",
    "for all f with f(0) = u(0), f' = u': f*E = u*E",
    "partial_sums(E)' - partial_sums(E) = E'",
    "E = cons(E(0), E')",
]
OF_SEQUENCES = [
    "sum(a(k+1) - a(k), k, 0, n) = a(n+1) - a(0)",
    "sum(E, n, 0, n+1) = sum(E, n, 0, n) + G",
    "for all f: sum(f(k) + k, k, 0, n) = sum(f(k), k, 0, n) + n*(n+1)/2",
    "a(n+3)*E = (c*a(n+2) + d*a(n+1))*E",
    "a(n+2)*a(n) - a(n+1)^2 = (-d)^n*(a(2)*a(0) - a(1)^2)",
    "prod(k + 1, k, 1, n)*E = factorial(n+1)*E",
    "binomial(n+1, 2)*E = (binomial(n, 2) + n)*E",
]


def random_text(seed):
    """A file with random definitions, and a few claims that hold whatever those are."""
    chance = random.Random(f"text {seed}")

    def small():
        return chance.choice([-2, -1, 1, 2, 3])

    def polynomial(atoms):
        summands = (
            "*".join([str(small()), *chance.choices(atoms, k=chance.randint(1, 2))]) for _ in range(2)
        )
        return f"({' + '.join(summands)})"

    domain = chance.choice(
        [[], [], ["modulo 3"], ["modulo 5"], ["parameters p"], ["parameters p", "assume p^2 = 4"]]
    )
    start = "p" if "parameters p" in domain else small()
    if (letters := chance.choice(["x", "x", "ab", "n"])) == "n":
        c, d, e = small(), small(), polynomial(["n", "a(n)", "2^n"])
        lines = [
            "sequences n",
            *domain,
            f"let c = {c}",
            f"let d = {d}",
            f"a(0) = {start}",
            f"a(1) = {small()}",
        ]
        lines.append("a(n+2) = c*a(n+1) + d*a(n)")
        claims, values = OF_SEQUENCES, {"E": e, "G": e.replace("n", "(n+1)")}
    else:
        product = chance.choice(["hadamard", "shuffle", "infiltration", *["cauchy"] * (letters == "x")])
        lines = [
            f"alphabet {', '.join(letters)}",
            f"product {product}",
            *domain,
            f"u(0) = {start}",
            "v(0) = 1",
        ]
        step = polynomial(["u"])
        lines += [
            line for a in letters for line in (f"d_{a} u = {step}", f"d_{a} v = {polynomial(['u', 'v'])}")
        ]
        claims = OF_PRODUCTS + (OF_STREAMS if letters == "x" else OF_WORDS)
        values = {name: polynomial(["u", "v"]) for name in "EFG"}
    checks = (re.sub("[EFG]", lambda found: values[found[0]], claim) for claim in chance.sample(claims, 2))
    return "\n".join([*lines, *(f"check {claim}" for claim in checks)])


# Any part of a statement or a proof is a node, with further nodes as its parts.


def parts_of(node):
    if isinstance(node, Term):
        return [*node.operands, *(d for d in node.details if isinstance(d, Multiplication))]
    if isinstance(node, tuple | list):
        return list(node)
    if isinstance(node, dict):
        return list(node.values())
    if isinstance(node, Multiplication) and node.name in NAMED:
        return []
    if attrs.has(type(node)) and (
        type(node).__module__.startswith("bisim.kernel") or type(node) is Multiplication
    ):
        return [] if isinstance(node, Heading) else list(attrs.astuple(node, recurse=False))
    return []


def with_parts(node, parts):
    if isinstance(node, Term):
        products = iter(parts[len(node.operands) :])
        details = tuple(next(products) if isinstance(d, Multiplication) else d for d in node.details)
        return Term(node.operator, tuple(parts[: len(node.operands)]), details)
    if isinstance(node, tuple | list):
        return tuple(parts)
    if isinstance(node, dict):
        return dict(zip(node, parts, strict=True))
    changed = type(node)(**{f.alias: part for f, part in zip(attrs.fields(type(node)), parts, strict=True)})
    return attrs.evolve(changed, name=None) if isinstance(node, Multiplication) else changed


def nodes_of(root):
    found, stack = {}, [root]
    while stack:
        if id(node := stack.pop()) not in found:
            found[id(node)] = node
            stack += parts_of(node)
    return list(found.values())


def replaced(root, matches, new, kept=()):
    done = {id(node): node for node in kept}

    def visit(node):
        if id(node) not in done:
            if matches(node):
                done[id(node)] = new
            else:
                before = parts_of(node)
                after = list(map(visit, before))
                same = all(a is b for a, b in zip(before, after, strict=True))
                done[id(node)] = node if same else with_parts(node, after)
        return done[id(node)]

    return visit(root)


class Mutator:
    """The first few lemmas are `general`: many proofs have them, so they are seldom changed."""

    def __init__(self, theorem, chance, general):
        self.general = general
        self.statement, self.proof, self.chance = theorem.statement, theorem.proof, chance
        statement, alphabet = self.statement, self.statement.alphabet
        self.letters, self.products = alphabet.letters, [m(alphabet) for m in (cauchy, hadamard, shuffle)]
        self.of_claims = self._changeable(statement.claims)
        self.of_definitions = self._changeable(statement.needed(statement.claims))
        self.of_lemmas = [self._changeable(lemma) for lemma in self.proof.lemmas]
        self.kinds = {}
        for node in nodes_of((statement.claims, statement.definitions, self.proof)):
            self.kinds.setdefault(self._kind(node), []).append(node)

    def _changeable(self, root):
        return [
            node
            for node in nodes_of(root)
            if parts_of(node) or isinstance(node, Term | Polynomial | fmpq | Multiplication)
        ]

    def _kind(self, node):
        return node.is_series if isinstance(node, Term) else type(node)

    def mutant(self):
        """A statement and a proof. A change in both is made at all equal nodes."""
        chance, pair = self.chance, (self.statement, self.proof)
        where = chance.choice(["proof"] * 20 + ["both"] * 25 + ["statement"] * 4 + ["domain"])
        if where == "domain":
            return attrs.evolve(self.statement, domain=self._domain()), self.proof
        lemmas = self.of_lemmas[0 if chance.random() < 0.05 else self.general :]
        late = chance.choice([[self.proof.lemmas], *lemmas * 20])
        stated = chance.choice([self.of_claims, self.of_claims, self.of_definitions or self.of_claims])
        old = chance.choice(
            late if where == "proof" or (where == "both" and chance.random() < 0.4) else stated
        )
        new = self.changed(old)
        if where == "proof":
            return self.statement, replaced(self.proof, lambda node: node is old, new)
        if where == "statement":
            return replaced(self.statement, lambda node: node is old, new), self.proof
        kept = () if isinstance(old, Multiplication) else self.proof.lemmas[: self.general]
        statement, proof = replaced(pair, lambda node: type(node) is type(old) and node == old, new, kept)
        if statement.claims and chance.random() < 0.3:
            proof = Proof((*proof.lemmas[:-1], self._forged(statement.claims[0])))
        return statement, proof

    def _forged(self, law):
        """A last lemma that begs the question, in one of the usual ways."""
        chance, equation = self.chance, law.conclusion
        form = chance.choice(self.kinds.get(NormalForm, [NormalForm()]))
        itself = Instance(law, tuple(x.of() for x in law.bound))
        if not isinstance(equation, Equal):
            (f,) = equation.terms
            return chance.choice(
                [SwapAndRotate(f), CommutingAtoms(form, (), (f,)), CommutingAtoms(form, (f,), (f,))]
            )

        def step(letter, kind):
            later = mapped(equation, lambda side: derived(side, [letter]))
            steps = [
                Congruence(later, (((number(1), itself),),)),
                Hypothesis(later),
                Instance(Law(later, law.bound), itself.values),
                Instance(law, tuple(derived(x, [letter]) if x.is_series else x for x in itself.values)),
            ]
            return ((number(1), steps[kind]),)

        kind = chance.randrange(4)
        lemmas = [
            Coinduction((Member(law, tuple(step(letter, kind) for letter in self.letters)),), form),
            Coinduction(iter([Member(law, ())]), form),
            Deduction(law, form, ((number(1), chance.choice([itself, Hypothesis(equation)])),)),
            Deduction(law, attrs.evolve(form, unfoldings=(*form.unfoldings, law))),
            ClosedSpan(form, (), (), (law,)),
        ]
        return chance.choices(lemmas, [5, 1, 2, 1, 1])[0]

    def _domain(self):
        domain = self.statement.domain or Domain()
        choices = [None, Domain(domain.equations, self.chance.choice([2, 3, 5, 7])), Domain(domain.equations)]
        if domain.equations:
            others = (
                self.changed(domain.equations),
                (self.changed(domain.equations[0]), *domain.equations[1:]),
            )
            choices += [Domain(equations, domain.modulus) for equations in others]
        return self.chance.choice(choices)

    def changed(self, node):
        chance = self.chance
        if isinstance(node, Term):
            return self._term(node)
        if isinstance(node, fmpq | Polynomial):
            return self._number(node)
        if isinstance(node, tuple | list):
            return self._list(list(node))
        if isinstance(node, dict):
            key = chance.choice(list(node))
            rest = {k: value for k, value in node.items() if k != key}
            return chance.choice([rest, rest | {key + chance.choice([-1, 1]): node[key]}])
        if isinstance(node, Multiplication):
            return chance.choice(self.products)
        if isinstance(node, NormalForm):
            ring = chance.choice([None, *self.products]) if chance.random() < 0.3 else node.ring
            return attrs.evolve(node, properties=(*node.properties, self._property()), ring=ring)
        if isinstance(node, Causality):
            return attrs.evolve(node, claimed=(*node.claimed, Causal(self._head(), chance.randint(0, 1))))
        if isinstance(node, Law) and node.conditions and chance.random() < 0.7:
            return attrs.evolve(node, conditions=self._list(list(node.conditions)))
        if isinstance(node, Law) and node.free and chance.random() < 0.5:
            return attrs.evolve(node, bound=(*node.bound, min(node.free, key=lambda x: (x.arity, x.name))))
        if isinstance(node, Head):
            return self._head()
        if isinstance(node, Causal):
            return Causal(self._head(), node.position)
        if isinstance(node, Linear | Commutes | Associates | Unital):
            return chance.choice([self._property(), Commutes(node.head), Associates(node.head)])
        return chance.choice(self.kinds[type(node)])

    def _number(self, c):
        choices = [c + 1, c - 1, -c, 2 * c, 0 * c, c * fmpq(1, 2), c + 5]
        if isinstance(c, Polynomial) and c.terms():
            monomial, factor = self.chance.choice(c.terms())
            term = Polynomial.from_terms([(monomial, factor)])
            choices += [c - term, c + term, c * term]
        return self.chance.choice(choices)

    def _list(self, items):
        i, j = (self.chance.randrange(len(items)) for _ in range(2))
        match self.chance.randrange(4):
            case 0 | 1:
                del items[i]
            case 2:
                items[i], items[j] = items[j], items[i]
            case 3:
                items[i] = items[j]
        return tuple(items)

    def _head(self):
        terms = [t for t in self.kinds.get(True, ()) if t.operands and all(f.is_series for f in t.operands)]
        others = [Head(table.EVEN, (), 1), Head(table.DERIVATIVE, (self.letters[0], 1), 1)]
        return self.chance.choice([*map(Head.of, terms), *others, *map(Head.of_product, self.products)])

    def _property(self):
        head = self._head()
        linear = Linear(head, self.chance.choice([(0,), tuple(range(head.arity))]))
        unital = Unital(head, self.chance.choice(self.products).unit)
        return self.chance.choice(
            [linear, Commutes(head), Associates(head), unital] if head.arity == 2 else [linear]
        )

    def _term(self, term):
        chance, operator, operands, details = self.chance, term.operator, term.operands, term.details
        choices = [lambda: chance.choice(self.kinds[term.is_series]), lambda: self._wrapped(term)]
        if inner := [t for t in operands if t.is_series == term.is_series]:
            choices.append(lambda: chance.choice(inner))
        if len(operands) > 1:
            choices.append(lambda: term.with_operands(operands[::-1]))
        if details and operator is not table.LET:
            k = chance.randrange(len(details))
            choices += [
                lambda: Term(operator, operands, (*details[:k], self._detail(details[k]), *details[k + 1 :]))
            ] * 3
        family = (operator.takes, operator.sort, operator in UNDER_A_PRODUCT)
        known = [*table.TABLE.values(), *self.kinds.get(Symbol, ())]
        if operands and (alike := [o for o in known if (o.takes, o.sort, o in UNDER_A_PRODUCT) == family]):
            choices += [lambda: Term(chance.choice(alike), operands, details)] * 2
        return chance.choice(choices)()

    def _wrapped(self, term):
        chance = self.chance
        if not term.is_series:
            return chance.choice(
                [table.plus(term, number(1)), table.RECIPROCAL.of(term), table.TIMES.of(term, term)]
            )
        letter = chance.choice(self.letters)
        choices = [
            table.DERIVATIVE.of(term, details=(letter, 1)),
            table.RIGHT_DERIVATIVE.of(term, details=(letter,)),
            table.SCALE.of(number(chance.choice([-1, 0, 2])), term),
            table.plus(term, table.WORD.of(details=((letter,) * chance.randint(0, 3),))),
            chance.choice(self.products)(term, term),
            table.DELAY.of(term),
            (table.EVEN if len(self.letters) == 1 else table.REVERSE).of(term),
        ]
        return chance.choice(choices)

    def _detail(self, detail):
        match detail:
            case bool():
                return not detail
            case int():
                return detail + self.chance.choice([-1, 1])
            case str():
                return self.chance.choice(self.letters)
            case fmpq() | Polynomial():
                return self._number(detail)
            case tuple():
                return self.chance.choice([detail[1:], detail[::-1], (*detail, self.letters[0])])
            case Symbol():
                return self.chance.choice(
                    [x for x in self.kinds.get(Symbol, ()) if x.sort is detail.sort] or [detail]
                )
        return self.chance.choice(self.products)


def _is_by_properties(lemma):
    if isinstance(lemma, Coinduction):
        return not any(reasons for member in lemma.members for reasons in member.derivatives)
    return isinstance(lemma, Causality | Convolution)


class Trial:
    """The mutants of one theorem.

    Most of the kernel's time would go to the laws of products, with which a proof begins. Where a mutant has
    the same ones, they are not checked again.
    """

    def __init__(self, theorem, seed, truths):
        self.theorem, self.truths, self.counts, self.false = theorem, truths, Counter(), []
        checker, self.general = Checker(attrs.evolve(theorem.statement, definitions=(), claims=())), []
        with suppress(Rejected):
            for lemma in takewhile(_is_by_properties, theorem.proof.lemmas[:-1]):
                checker.add(lemma)
                self.general.append((lemma, set(checker.knowledge._laws), set(checker.knowledge.causal)))
        self.mutator = Mutator(theorem, random.Random(seed), len(self.general))

    def checked(self, statement, proof):
        """What the kernel knows in the end, and whether that includes the claims."""
        checker, lemmas = Checker(statement), list(proof.lemmas)
        for lemma, laws, causal in self.general if statement.domain == self.theorem.statement.domain else ():
            if not lemmas or lemmas[0] is not lemma:
                break
            del lemmas[0]
            checker.knowledge.add(*laws)
            checker.knowledge.causal |= causal
        try:
            for lemma in lemmas:
                checker.add(lemma)
        except Rejected:
            return checker.knowledge, False
        return checker.knowledge, all(map(checker.knowledge.has, statement.claims))

    def truth(self, statement, known):
        """Of a law or a causality. Many mutants share it, so it is remembered."""
        if isinstance(known, Causal):
            test, definitions = (
                lambda model: model.is_causal(known.head, known.position),
                statement.definitions,
            )
        else:
            test, definitions = lambda model: model.holds(known), statement.definitions if known.free else ()
        key = known, definitions, statement.alphabet.letters, statement.domain
        if key not in self.truths:
            self.truths[key] = truth(statement, test)
        return self.truths[key]

    def step(self):
        try:
            statement, proof = self.mutator.mutant()
        except (CoalgError, IndexError, ValueError):  # It cannot even be built.
            return
        if statement is self.theorem.statement and proof is self.theorem.proof:
            return
        self.counts["mutants"] += 1
        found, _ = capped(lambda: self.checked(statement, proof), WORK)
        if found is None:
            return
        knowledge, accepted = found
        claims = statement.claims if accepted else ()
        everything = {*claims, *knowledge.causal, *knowledge._laws.difference(statement.definitions)}
        results = {known: self.truth(statement, known) for known in everything}
        self.counts["accepted"] += accepted
        self.counts["evaluated"] += accepted and all(results[law] is not None for law in claims)
        if wrong := [known for known, result in results.items() if result is False]:
            self.counts["false"] += 1
            self.false.append((statement, proof, wrong))


def mutated(theorems, count, seed=0):
    """The counts for so many mutants of each theorem, and those of which something false is accepted."""
    counts, false, truths = Counter(mutants=0, accepted=0, evaluated=0, false=0), [], {}
    for k, theorem in enumerate(theorems):
        trial = Trial(theorem, f"{seed} {k}", truths)
        while trial.counts["mutants"] < count:
            trial.step()
        counts.update(trial.counts)
        false += trial.false
    counts["laws evaluated"] = sum(result is not None for result in truths.values())
    return counts, false
