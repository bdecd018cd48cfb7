"""Every kind of work that is shared out, on the simulated pines."""

import mtg_entropy as me


def results(**where):
    forest = me.Forest.from_mtg(
        me.read_mtg(me.example_path("pines.mtg")), 2, ["length", "branches"]
    )
    fit = me.fit(forest, 2, restarts=6, **where)
    relevance = me.variable_relevance(fit, replicates=2, **where)
    return fit.model, me.bootstrap(fit, 6, **where).replicates.to_dict(), relevance.table.to_dict()
