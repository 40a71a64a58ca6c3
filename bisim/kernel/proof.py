"""A proof, as plain data. Theories make it, the kernel checks it, and printers only read it.

It is a list of lemmas. Each may use the definitions of the statement and the laws of the lemmas before it,
and the claims of the statement must be among those laws in the end.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import TypeAlias

from attrs import frozen
from flint import fmpq

from bisim.kernel.properties import Causal, Property
from bisim.kernel.statement import Equal, Law
from coalg.polynomials import Polynomial
from coalg.terms import Term
from coalg.terms.multiplication import Multiplication


@frozen(cache_hash=True)
class NormalForm:
    """What a lemma uses without saying so. All of it has to be proved already.

    An unfolding is a law without conditions that gives an output or a derivative of a symbol, or terms of a
    sequence. `ring` is a product whose `ring_properties` are among the properties. Series multiply as
    polynomials under it.
    """

    unfoldings: tuple[Law, ...] = ()
    properties: tuple[Property, ...] = ()
    ring: Multiplication | None = None


# Steps. Each shows one equation, for fixed values of the symbols that its law binds.


@frozen(eq=False)
class Hypothesis:
    """One of the conditions of the law that is being proved."""

    condition: Equal


@frozen(eq=False)
class Instance:
    """A law at these values. `support` has the reasons for each of its conditions that equates two series."""

    law: Law
    values: tuple[Term, ...] = ()
    support: tuple[Reasons, ...] = ()


@frozen(eq=False)
class Combination:
    equation: Equal
    reasons: Reasons


@frozen(eq=False)
class Congruence:
    """The sides have one operator. For each operand, there are reasons why it is equal on both."""

    equation: Equal
    operands: tuple[Reasons, ...]


Step: TypeAlias = Hypothesis | Instance | Combination | Congruence

# Reasons show an equation if the difference of its sides is, in normal form, the sum of these cofactors times
# the differences of these steps. A cofactor is a number, or a series that multiplies in the ring.
Reasons: TypeAlias = tuple[tuple[Term, Step], ...]


# Lemmas.


@frozen(eq=False)
class Deduction:
    """A law that follows from earlier ones.

    `numbers` are equations of numbers that its reasons then assume.
    """

    law: Law
    form: NormalForm
    reasons: Reasons = ()
    numbers: tuple[Step, ...] = ()


@frozen(eq=False)
class Member:
    """Its sides have the same output. For each letter, there are reasons why their derivatives agree."""

    law: Law
    derivatives: tuple[Reasons, ...]
    numbers: tuple[Step, ...] = ()


@frozen(eq=False)
class Coinduction:
    """Its steps may be instances of its members, and its normal form may have their laws as properties."""

    members: tuple[Member, ...]
    form: NormalForm


@frozen(eq=False)
class Causality:
    """These operators are causal in these arguments, by the equations that the normal form unfolds."""

    claimed: tuple[Causal, ...]
    form: NormalForm


@frozen(eq=False)
class Convolution:
    """Over one letter, this product is Cauchy's, so it has the `ring_properties`."""

    product: Multiplication


# By the positions of the generators. In a polynomial, the variable k stands for atom k, and text for a
# parameter.
Cofactors: TypeAlias = Mapping[int, Polynomial]


@frozen(eq=False)
class ClosedIdeal:
    """The members have the output 0, and each derivative of each is in the ideal. So is each goal.

    The generators of the ideal are the members, and after them the differences of the `known` laws.
    """

    form: NormalForm
    atoms: tuple[Term, ...]
    members: tuple[Polynomial, ...]
    derivatives: tuple[tuple[Cofactors, ...], ...]  # For each member, and each letter.
    goals: tuple[Law, ...]
    cofactors: tuple[Cofactors, ...]  # For each goal.
    known: tuple[Law, ...] = ()


@frozen(eq=False)
class ClosedSpan:
    """The same for a weighted automaton. Each vector has 1 at its first state, where all others have 0."""

    form: NormalForm
    states: tuple[Term, ...]
    vectors: tuple[Mapping[int, fmpq], ...]
    goals: tuple[Law, ...]


@frozen(eq=False)
class SwapAndRotate:
    """The series is commutative, since its `swaps` and `rotations` have been proved."""

    series: Term


@frozen(eq=False)
class CommutingAtoms:
    """These series are commutative, since they reach only these atoms, whose `swaps` have been proved."""

    form: NormalForm
    atoms: tuple[Term, ...]
    series: tuple[Term, ...]


@frozen(eq=False)
class NowhereZero:
    """The formula of this sequence is evidently never 0, which proves its `invertibility`."""

    sequence: Term


@frozen(eq=False)
class Oracle:
    """Laws that the kernel takes on trust.

    It does not read the account, which tells printers of the method.
    """

    name: str
    laws: tuple[Law, ...]
    account: object = None


Lemma: TypeAlias = (
    Deduction
    | Coinduction
    | Causality
    | Convolution
    | ClosedIdeal
    | ClosedSpan
    | SwapAndRotate
    | CommutingAtoms
    | NowhereZero
    | Oracle
)


@frozen(eq=False)
class Proof:
    lemmas: tuple[Lemma, ...]
