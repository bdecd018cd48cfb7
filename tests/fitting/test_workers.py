import socket

import pytest
from distributed import Client, LocalCluster

import mtg_entropy as me
from mtg_entropy.fitting import cluster as dask_workers
from mtg_entropy.fitting.progress import listening


def results(**where):
    forest = me.Forest.from_mtg(
        me.read_mtg(me.example_path("pines.mtg")), 2, ["length", "branches"]
    )
    fit = me.fit(forest, 2, restarts=6, **where)
    relevance = me.variable_relevance(fit, replicates=2, **where)
    return fit.model, me.bootstrap(fit, 6, **where).replicates.to_dict(), relevance.table.to_dict()


@pytest.fixture(scope="module")
def alone():
    return results(n_jobs=1)


def test_results_do_not_depend_on_the_number_of_processes(alone):
    assert results(n_jobs=2) == alone


def test_a_cluster_gives_the_same_results_even_if_a_worker_is_killed(alone):
    options = {
        "host": "127.0.0.1",
        "dashboard_address": None,
        "worker_dashboard_address": "127.0.0.1:0",
    }
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, **options) as cluster,
        Client(cluster) as client,
    ):
        victims = [cluster.workers[0].process.process]

        def kill(title, done, total):
            if 0 < done < total and victims:
                victims.pop().kill()

        with listening(kill):
            assert results(scheduler=cluster.scheduler_address) == alone
        assert not victims
        assert results(scheduler=client) == alone


def test_an_unreachable_scheduler_gets_a_clear_error(monkeypatch):
    monkeypatch.setattr(dask_workers, "_CONNECT_SECONDS", 0.5)
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))  # ours, and not listening
        address = f"tcp://127.0.0.1:{closed.getsockname()[1]}"
        with pytest.raises(me.InputError, match=f"No Dask scheduler answers at {address}"):
            me.fit(me.Forest.from_table([1, 2, 3]), 2, scheduler=address)
