"""Arbitrary series, and hypotheses on their coefficients."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from flint import fmpq

from coalg.alphabet import STREAM, Alphabet, AlphabetLike
from coalg.display import TEXT
from coalg.domain import Domain
from coalg.errors import InputError, unknown
from coalg.expressions import names_in
from coalg.linear import RationalSeries
from coalg.operations.arbitrary import Arbitrary, Coefficient, Variable, cancelled, coefficients_in
from coalg.operations.tracing import variables_in
from coalg.polynomials import Polynomial
from coalg.scalars import ZERO, Scalar, factored, scalar, specialised
from coalg.series import Series, parts
from coalg.terms import subterms, table
from products import Product, State


def arbitrary(
    names: str | Iterable[str],
    alphabet: AlphabetLike = STREAM,
    product: Product | None = None,
    outputs: Mapping[str, object] | None = None,
    nonzero: str | Iterable[str] = (),
) -> Series | tuple[Series, ...]:
    """Series about which nothing is assumed, except some outputs, and that some others are not 0.

    A claim that mentions them is about all their values. `product` is what `*` means between them.
    One name gives one series, and several give a tuple.
    """
    if product is not None and not isinstance(product, Product):
        raise InputError(f"the product is one such as shuffle, or None, not {product!r}")
    if outputs is not None and not isinstance(outputs, Mapping):
        raise InputError('outputs gives a value to some of the names, as in outputs={"f": 0}')
    letters, listed = Alphabet.of(alphabet), list(names_in(names))
    variables = {name: Variable(name, letters, product) for name in listed}
    if not listed or len(variables) < len(listed):
        raise InputError('arbitrary takes distinct names, as in arbitrary("f, g")')
    if product:
        product.structures(letters)  # It refuses a letter that has no rule.
    avoiding = list(names_in(nonzero)) if nonzero else []
    for name in (*(outputs or ()), *avoiding):
        if name not in variables:
            raise unknown("series", str(name), variables)
    for name, value in (outputs or {}).items():
        variables[name].fixed[()] = scalar(value)
    for name in avoiding:
        assume_nonzero(variables[name].coefficient(()), list(variables.values()))
    series = tuple(v.series for v in variables.values())
    return series[0] if len(series) == 1 else series


def arbitrary_in(*series: Series) -> list[Series]:
    """The arbitrary series that some others are made of."""
    found: dict[Variable, None] = {}
    for f in parts(series):
        if isinstance(f, Arbitrary):
            found[f.variable] = None
        elif isinstance(f, State | RationalSeries):
            found |= dict.fromkeys(v.variable for v in f.parameters if isinstance(v, Coefficient))
        else:
            numbers = (t.details[0] for t in subterms([f.expression]) if t.operator is table.NUMBER)
            found |= dict.fromkeys(variables_in(numbers))
    return [v.series for v in sorted(found, key=lambda v: v.serial)]


def assume_zero(value: Scalar, variables: Sequence[Variable], domain: Domain | None = None) -> bool:
    """Fix a coefficient so that the value is 0 in the domain, if one can be solved for."""
    value = _in(domain, value)
    if isinstance(value, fmpq):
        return _require(not value)
    for v in sorted(coefficients_in(value), key=lambda v: (len(v.word), v.variable.serial), reverse=True):
        if v.word not in v.variable.avoided and (solution := solved(value, v)) is not None:
            v.variable.fixed[v.word] = solution = _in(domain, solution)
            _replace(v, solution, variables, domain)
            return True
    return False


def assume_nonzero(value: Scalar, variables: Sequence[Variable], domain: Domain | None = None) -> None:
    """Keep coefficients from the numbers at which the value would be 0 in the domain."""
    value = _in(domain, value)
    if isinstance(value, fmpq):
        _require(bool(value))
        return
    for factor, _ in factored(value)[1]:
        v = factor.used()[0]
        root = solved(factor, v)
        fresh = isinstance(v, Coefficient) and v.word not in v.variable.avoided
        if not isinstance(v, Coefficient) or not isinstance(root, fmpq) or (root and not fresh):
            raise InputError(
                f"{TEXT.scalar(factor)} != 0 cannot be assumed: "
                "!= keeps a coefficient from one number, as in f(0) != 0 or f'(0) != 1"
            )
        if fresh:
            v.variable.avoided[v.word] = root
            _replace(v, v.variable.coefficient(v.word), variables, domain)


def solved(value: Polynomial, v: str) -> Scalar | None:
    """The value of v that makes a polynomial 0, if v occurs only by itself."""
    powers = value.collect([v])
    factor = scalar(powers.pop(((v, 1),), ZERO))
    if not isinstance(factor, fmpq) or not factor or powers.keys() - {()}:
        return None
    return scalar(powers.get((), ZERO) * (-1 / factor))


def _in(domain: Domain | None, value: Scalar) -> Scalar:
    """Modulo p, its numbers are residues. So solving never divides by p, and equal outputs look alike."""
    value = scalar(cancelled(value))
    return domain.reduced(value) if domain else value


def _replace(v: Coefficient, value: Scalar, variables: Sequence[Variable], domain: Domain | None) -> None:
    """Whatever was computed from the old coefficient is forgotten."""
    for variable in variables:
        variable.fixed = {word: _in(domain, specialised(c, {v: value})) for word, c in variable.fixed.items()}
        variable.series = Arbitrary(variable, ())


def _require(possible: bool) -> bool:
    if not possible:
        raise InputError("no series satisfy the hypotheses")
    return True
