"""The functions that an expression can call, and the product that each works under."""

from __future__ import annotations

from collections.abc import Sequence

from bisim.kernel.indices import free_indices
from bisim.reading.setting import Mode, Setting
from coalg.errors import InputError
from coalg.terms import Operator, Place, Sort, Term, table
from products import Product, cauchy, shuffle
from products.rules.named import NAMED

FOLDS = {"sum": table.SUM_OVER, "prod": table.PRODUCT_OVER, "product": table.PRODUCT_OVER}
# The name of a product may follow the argument of these, as in log(f, cauchy).
UNDER_ANY_PRODUCT = (table.INVERSE, table.SQRT, table.EXP, table.LOG)
# These have no power series with a rational value at the origin.
_IRRATIONAL = [stem + h for stem in ("csc", "cot", "acos", "asec", "acsc", "acot") for h in ("", "h")]
_COUNTS = ("one", "two", "three")


def function_names() -> list[str]:
    return [*NAMED, *(name for name, operator in table.TABLE.items() if operator.called)]


def function_named(name: str, setting: Setting) -> Operator | None:
    """A product that is called by its name has the operator PRODUCT."""
    if name.lower() in NAMED:
        return table.PRODUCT
    if (operator := table.TABLE.get(name.lower())) and operator.called:
        return operator
    if setting.declared_product is None or not shuffle.agrees(setting.declared_product, setting.alphabet):
        return None
    name = name.replace("arc", "a", 1)
    if name in _IRRATIONAL:
        raise InputError(f"{name} has no power series with a rational value at the origin")
    return table.LOG if name == "ln" else table.TRIGONOMETRIC.get(name)


def is_pointwise(term: Term, setting: Setting) -> bool:
    """Whether its value at a point depends only on the values of its operands there."""
    if not term.is_series:
        return True
    under_the_product = term.operator is table.PRODUCT or term.operator in table.ANALYTIC
    return under_the_product and term.details[0] is setting.product


class Functions:
    """`notes` gets a sentence for each term whose reading may surprise."""

    def __init__(self, setting: Setting, notes: dict[Term, str]) -> None:
        self.setting, self.notes = setting, notes

    def applied(
        self, operator: Operator, operands: Sequence[Term], named: Product | None, place: Place
    ) -> Term:
        """The operands that have to be numbers are numbers already, if they can be."""
        setting = self.setting
        if len(operands) != operator.arity:
            hint = ", which the name of a product may follow" if operator in UNDER_ANY_PRODUCT else ""
            raise InputError(f"{operator} takes {_described(operator)}{hint}")
        sorted_operands = []
        for operand, sort in zip(operands, operator.takes, strict=True):
            if sort is not Sort.SERIES and operand.is_series:
                raise InputError(
                    f"{operator} takes {_described(operator)}, and f(0) is a number where f is not"
                )
            sorted_operands.append(setting.series(operand) if sort is Sort.SERIES else operand)
        if setting.mode is Mode.VARIABLES and operator in (table.COMPOSE, table.REVERT):
            of_power_series = table.SUBSTITUTION if operator is table.COMPOSE else table.REVERSION
            return of_power_series.of(*sorted_operands, place=place)
        product = named or self._product_of(operator)
        term = operator.of(*sorted_operands, details=(product,) if product else (), place=place)
        if not named and operator in (table.EXP, table.LOG) and not self._is_the_files(product):
            self.notes[term] = (
                f"{operator} is the shuffle's here, although the product is {setting.product!r}; write "
                f"{operator}(f, shuffle) to say so, or {operator}(f, cauchy) for the ordinary power series"
            )
        return term

    def _product_of(self, operator: Operator) -> Product | None:
        own = self.setting.declared_product
        if operator in (table.INVERSE, table.SQRT):
            return self.setting.product
        if operator in (table.STAR, table.REVERT):
            return cauchy
        if operator in (table.EXP, table.LOG) and own and own.crosses(self.setting.alphabet):
            return own
        return shuffle if operator in table.ANALYTIC else None

    def _is_the_files(self, product: Product | None) -> bool:
        own = self.setting.declared_product
        return own is None or (product is not None and own.agrees(product, self.setting.alphabet))

    def named_product(self, name: str, factors: Sequence[Term], place: Place) -> Term:
        """A number among the factors is a multiple of the file's unit. Without a product it is a scalar."""
        setting, product = self.setting, NAMED[name]
        if product.structures(setting.alphabet) is None:
            product = Product(
                product
            )  # A definition may name a product that it could not use as the file's *.
        numbers = [term for term in factors if not term.is_series]
        if len(factors) < 2:
            raise InputError(f"{name} takes two series")
        if setting.declared_product is None:
            if len(numbers) == len(factors):
                raise InputError(f"{name} needs a series among its factors")
            factors = [term for term in factors if term.is_series]
        result = setting.series(factors[0])
        for factor in factors[1:]:
            result = table.PRODUCT.of(result, setting.series(factor), details=(product,), place=place)
        if setting.declared_product is None:
            return table.SCALE.of(table.TIMES.of(*numbers), result, place=place) if numbers else result
        constants = [term for term in numbers if not free_indices(term)]
        if constants and product.unit_rates(setting.alphabet) != setting.product.unit_rates(setting.alphabet):
            self.notes[result] = (
                f"a number in {name}(...) is that multiple of the unit of the file's product, "
                f"which is not the unit of {name}; to scale a series, write the number before it"
            )
        return result


def _described(operator: Operator) -> str:
    kinds = ["series" if sort is Sort.SERIES else "number" for sort in operator.takes]
    if len(set(kinds)) > 1:
        return " and ".join(f"a {kind}" for kind in kinds)
    count = _COUNTS[len(kinds) - 1] if len(kinds) <= len(_COUNTS) else len(kinds)
    return f"{count} numbers" if kinds[1:2] == ["number"] else f"{count} {kinds[0]}"
