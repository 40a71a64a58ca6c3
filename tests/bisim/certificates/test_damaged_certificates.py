"""Whatever is done to a certificate, it is refused or rejected, or else what it prints is true.

COALG_FUZZ=100 tries 100 times as many seeds.
"""

import json
import os
import random
import re

import pytest
from command_line import results, run
from places import STORED

from bisim import InvalidCertificate
from bisim.language.verification import checked
from coalg import InputError, Undecided

SEEDS = range(int(os.environ.get("COALG_FUZZ", "1")))
SAMPLES = sorted(STORED.glob("certificates/*.json"))
MOST_PLACES = 10  # Of one certificate, for each seed.


def places(value, path=()):
    for key in value if isinstance(value, dict) else range(len(value)):
        yield (*path, key)
        if isinstance(value[key], dict | list):
            yield from places(value[key], (*path, key))


def at(value, path):
    for key in path:
        value = value[key]
    return value


def alike(value, rng):
    """A value of the same type, which gets past the checks of shape."""
    if isinstance(value, bool):
        return not value
    if isinstance(value, int):
        return value + rng.choice((-2, -1, 1))
    if isinstance(value, list):
        return rng.choice((value[::-1], value[1:], value + value[-1:]))
    if isinstance(value, dict):
        return dict(zip(value, reversed(value.values()), strict=True))
    if isinstance(value, str) and re.search("[0-9]", value):
        digits = rng.choice(list(re.finditer("[0-9]+", value)))
        other = rng.choice((int(digits[0]) + 1, rng.randrange(int(digits[0]) + 1)))
        return f"{value[: digits.start()]}{other}{value[digits.end() :]}"
    return rng.choice(("{} + {}", "{1}*{0}", "{1}")).format(value, rng.choice("012fgsqa"))


def damaged(text, path, everywhere, rng):
    certificate = json.loads(text)
    holder, key, choice = at(certificate, path[:-1]), path[-1], rng.random()
    other = at(json.loads(text), rng.choice(everywhere))
    if choice < 0.1:
        del holder[key]
    elif choice < 0.2 and isinstance(holder, dict):
        holder[str(other)] = holder.pop(key)
    elif choice < 0.75:
        holder[key] = alike(holder[key], rng)
    else:
        holder[key] = rng.choice((other, other, other, None, True, -1, 0.5, "", "#", "\x1b", [], {}, [[]]))
    return certificate


def outcomes(text, chosen, rng):
    everywhere = list(places(json.loads(text)))
    for path in chosen(everywhere):
        try:
            yield checked(damaged(text, path, everywhere, rng))
        except (InputError, InvalidCertificate, Undecided) as error:
            assert str(error).isprintable()
            yield None


def assert_only_truths_are_left(text, chosen, rng):
    found = list(outcomes(text, chosen, rng))
    assert None in found
    for printed in set(found) - {None, checked(json.loads(text))}:
        assert run(printed.encode()).status == 0, printed


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("path", SAMPLES, ids=lambda path: path.stem)
def test_damage_at_some_places(path, seed):
    rng = random.Random(f"{path.stem} {seed}")
    text = path.read_text(encoding="utf-8")
    assert_only_truths_are_left(text, lambda everywhere: rng.choices(everywhere, k=MOST_PLACES), rng)


@pytest.mark.parametrize("seed", SEEDS)
def test_damage_at_every_place(seed, tmp_path):
    results("check for all f: zip(even(f), odd(f)) = f", "--certificates", tmp_path)
    text = next(tmp_path.iterdir()).read_text(encoding="utf-8")
    assert_only_truths_are_left(text, list, random.Random(seed))
