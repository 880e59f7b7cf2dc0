import pytest
from hypothesis import given

from dvemu import InputError, load_network
from dvemu.oracle import PathCache
from tests.oracle import brute
from tests.oracle.brute import summary
from tests.oracle.every_metric import COMPOUND, SIMPLE, each


@pytest.fixture
def cache():
    return PathCache(load_network("path-cache"), ["1236", "1436", "1456", "146"])


def test_the_rebuilt_example_picks_again_when_a_cost_changes(cache):
    assert summary([cache.best()]) == [("1-4-3-6", 3)]
    cache.change(3, 4, cost=5)
    assert summary(cache.ranked()) == [
        ("1-2-3-6", 4),
        ("1-4-5-6", 4),
        ("1-4-3-6", 7),
        ("1-4-6", 16),
    ]


def test_the_rebuilt_widest_example():
    cache = PathCache(load_network("widest-steps"), ["1235", "1435", "145"], metric="widest")
    assert summary(cache.ranked()) == [("1-4-5", 20), ("1-4-3-5", 15), ("1-2-3-5", 10)]
    cache.change(5, 4, bandwidth=12)
    assert summary([cache.best()]) == [("1-4-3-5", 15)]


def test_a_better_path_outside_the_cache_stays_unknown(cache):
    cache.change(2, 4, cost=0)
    cache.fail(1, 4)
    assert summary(cache.ranked()) == [("1-2-3-6", 4)]
    cache.fail(6, 3)
    assert cache.best() is None
    cache.restore(4, 1)
    assert summary([cache.best()]) == [("1-4-5-6", 4)]


@each(SIMPLE + COMPOUND)
@given(brute.networks(most_routers=4, most_links=9))
def test_a_cache_of_every_path_picks_the_best_parallel_links(metric, network):
    best = PathCache.fewest_hops(network, "A", "B", k=99, metric=metric).best()
    scores = brute.scores(network, metric)
    assert brute.score(metric, best.links) == pytest.approx(scores[0]) if best else not scores


@pytest.mark.parametrize(
    ("candidates", "message"),
    [
        (["16"], "no link leads"),
        (["1416"], "each once"),
        (["12", "14"], "same two"),
        ([""], "path"),
    ],
)
def test_a_candidate_must_be_a_path(candidates, message):
    with pytest.raises(InputError, match=message):
        PathCache(load_network("path-cache"), candidates)


def test_a_refused_change_changes_nothing(cache):
    for other, values, message in [
        (4, {"cost": -1}, "negative cost"), (4, {"cots": 1}, "Did you mean"), (6, {}, "no link"),
    ]:  # fmt: skip
        with pytest.raises(InputError, match=message):
            cache.change(1, other, **values)
    assert cache.best().value == 3
