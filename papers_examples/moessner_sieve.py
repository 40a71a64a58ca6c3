"""Moessner's sieve on lazy streams: from the ones to the powers, by dropping terms and summing.

This computes terms. The files moessner_2.coalg to moessner_5.coalg prove the result for all of them.
"""

from collections.abc import Callable

from coalg import Series, operation, partial_sums, stream


@operation
def drop(f: Series, period: int, position: int) -> tuple[object, Callable[[str], Series]]:
    """Leave out the last term of each period. The head of f is at this position of one, from 1."""
    if position == period:
        f, position = f.derivative(), 1
    return f.output, lambda letter: drop(f.derivative(), period, position + 1)


def sieve(exponent: int) -> list[Series]:
    """The ones, and the row of sums after each round."""
    rows = [stream(lambda n: 1)]
    for period in range(exponent + 1, 1, -1):
        rows.append(partial_sums(drop(rows[-1], period, 1)))
    return rows


def main() -> None:
    for exponent in range(1, 6):
        print(f"exponent {exponent}")
        for row in sieve(exponent):
            print(" ", *row[:10])


if __name__ == "__main__":
    main()
