"""Mistakes that `dvemu wire` refuses before it opens any socket."""

import sys

import pytest

from tests.helpers import invoke


@pytest.mark.skipif(sys.platform != "linux", reason="`dvemu wire` needs Linux")
@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("", "--attach"),
        ("--attach A", "is not ROUTER=INTERFACE"),
        ("--attach Z=absent0", "there is no router 'Z'"),
        ("--attach A=absent0", "there is no interface 'absent0'"),
        ("--attach A=absent0 --attach B=absent0", "given twice"),
        ("--attach A=absent0 --protocol bellman-ford", "no choice but rip"),
        ("--attach A=absent0 --timing rounds", "no choice but async"),
        ("--attach A=absent0 --prefixes 10.0.0.0/31", "too small for 3 routers"),
        ("--attach A=absent0 --metric reliable", "whole numbers"),
    ],
)
def test_bad_input(arguments, message):
    outcome = invoke("wire", "ring:3", *arguments.split())
    assert (outcome.status, outcome.out) == (2, "")
    assert message in outcome.err
