"""Only a definition that needs itself is called not productive."""

import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from math import comb

import pytest
from command_line import refusal

from coalg import LimitReached, NotProductive, Series, cons, recursive, stream
from coalg.runtime.limits import bounded
from coalg.series.memory import Remembering
from products import Automaton, cauchy


def together(*calls):
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        with ThreadPoolExecutor(len(calls)) as pool:
            return [pool.submit(call) for call in calls]
    finally:
        sys.setswitchinterval(interval)


def test_threads_share_a_stream_and_take_each_of_its_terms_once():
    def slowly():
        for n in range(30):
            time.sleep(0.001)
            yield n

    f = stream(slowly())
    assert [done.result() for done in together(*[lambda: f[:30]] * 3)] == [list(range(30))] * 3


@pytest.mark.parametrize(
    "make",
    [
        lambda: recursive("x", lambda c: cons(1, cauchy(c, c))),
        lambda: Automaton(cauchy, {"c": 1}, {"x": {"c": "c^2"}})["c"],
    ],
)
def test_threads_share_a_recursive_stream(make):
    c = make()
    rest, catalan = c.derivative(), [comb(2 * n, n) // (n + 1) for n in range(121)]
    found = [done.result() for done in together(lambda: c[:120], lambda: rest[:120], lambda: c[:120])]
    assert found == [catalan[:-1], catalan[1:], catalan[:-1]]


def test_a_circle_through_two_threads_is_not_productive():
    both = threading.Barrier(2)
    first = {"f": True, "g": True}

    def output(name, other):
        if first.pop(name, False):
            both.wait()
        return other.output

    f = Series("x", lambda: output("f", g), lambda _: f)
    g = Series("x", lambda: output("g", f), lambda _: g)
    for done in together(lambda: f.output, lambda: g.output):
        assert isinstance(done.exception(), NotProductive)


def test_a_worker_does_not_wait_for_a_thread_that_it_lacks():
    holder, started, release = Remembering(), threading.Event(), threading.Event()
    holder._known = {}
    thread = threading.Thread(target=holder.remembered, args=("key", lambda: started.set() or release.wait()))
    thread.start()
    started.wait()
    try:
        assert bounded(lambda: holder.remembered("key", lambda: 7), 30, apart=True) == 7
    finally:
        release.set()
        thread.join()


def test_a_full_stack_is_a_limit_and_spoils_nothing():
    chain = [Series("ab", 0, lambda _: 0)]
    for _ in range(sys.getrecursionlimit()):
        chain.append(Series("ab", lambda last=chain[-1]: last.output + 1, lambda _: 0))
    with pytest.raises(LimitReached, match="recursion limit") as caught:
        _ = chain[-1].output
    assert not isinstance(caught.value, NotProductive)
    assert [f.output for f in chain] == list(range(len(chain)))


def test_a_definition_that_descends_for_ever_is_refused_at_its_line():
    cause = refusal("op(f)(0) = f(0) | op(f)' = op(f')' | check for all f: op(f) = f")
    assert cause.startswith("2:1: the definition of op is not shown to be productive")
