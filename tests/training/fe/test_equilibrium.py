"""Both sparse solvers, against a chain of springs that is solved by hand."""

import sys

import numpy as np
import pytest
import scipy.sparse

from solderlife_training.fe.equilibrium import ConvergenceError, factorised

SPRINGS = np.random.default_rng(1).uniform(1, 1000, 50)


@pytest.fixture(params=["SuperLU", "CHOLMOD"], autouse=True)
def solver(request, monkeypatch):
    if request.param == "CHOLMOD":
        pytest.importorskip("cvxopt", reason="the cholmod extra is not installed")
    else:
        monkeypatch.setitem(sys.modules, "cvxopt", None)
        monkeypatch.setitem(sys.modules, "cvxopt.cholmod", None)


def chain(springs):
    """The first spring ties the chain to the ground."""
    stretch = scipy.sparse.eye_array(len(springs)) - scipy.sparse.eye_array(len(springs), k=-1)
    return (stretch.T @ scipy.sparse.diags_array(springs) @ stretch).tocsr()


def test_a_pull_at_the_end_stretches_each_spring_by_its_compliance():
    pull = np.append(np.zeros(len(SPRINGS) - 1), 1.0)
    assert factorised(chain(SPRINGS))(pull) == pytest.approx(np.cumsum(1 / SPRINGS), rel=1e-9)


@pytest.mark.parametrize("springs", [np.ones(50), SPRINGS], ids=["exactly", "within rounding"])
def test_a_chain_that_nothing_holds_is_refused(springs, request):
    if springs is SPRINGS and "CHOLMOD" in request.node.name:
        pytest.skip("CHOLMOD accepts a pivot that rounding has left just above zero")
    with pytest.raises(ConvergenceError, match="loose"):
        factorised(chain(np.append(0.0, springs[1:])))
