"""The bisection of the price, on a planner whose answer is known: at a price p, it chooses the size 1000 // p."""

import pytest

from chiptalk.search.price import bisect_price


def within(budget):
    return bisect_price(lambda price: 1000 // price, lambda size: size <= budget, 1e-3, 100, 30)


@pytest.mark.parametrize("budget", [11, 250, 40_000])
def test_it_finds_the_lowest_price_that_fits(budget):
    assert within(budget) == (budget, pytest.approx(1000 / (budget + 1)))


def test_an_impossible_budget_gets_the_smallest_choice():
    assert within(3) == (10, 100)


def test_a_choice_that_is_empty_still_counts_as_fitting():
    prices = []
    assert bisect_price(lambda price: prices.append(price) or [], lambda _: True, 1, 16, 2) == ([], 2)
    assert prices == [4, 2]
