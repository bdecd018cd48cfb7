"""The oracle: every state tree written out, with densities from SciPy."""

import itertools

import numpy as np
import pandas as pd
from scipy import stats
from scipy.special import entr, logsumexp

import mtg_entropy as me


def log_density(law, x):
    """(J,) for one value."""
    match law.family:
        case "categorical":
            with np.errstate(divide="ignore"):
                return np.log(law.probabilities[:, law.categories.index(x)])
        case "poisson":
            return stats.poisson.logpmf(x - law.shift, law.rate)
        case "binomial":
            return stats.binom.logpmf(x - law.shift, law.trials, law.probability)
        case "negative_binomial":
            laws = [
                stats.nbinom(r, r / (r + m)) if r < np.inf else stats.poisson(m)
                for r, m in zip(law.size, law.mean)
            ]
            return np.array([one.logpmf(x - law.shift) for one in laws])
        case "gaussian":
            return stats.norm.logpdf(x, law.mean, law.sd)
        case "lognormal":
            return stats.lognorm.logpdf(x, law.log_sd, scale=np.exp(law.log_mean))
        case "gamma":
            return stats.gamma.logpdf(x, law.shape, scale=law.scale)
        case "zero_inflated_gamma":
            rest = np.log1p(-law.zero) + stats.gamma.logpdf(x or 1, law.shape, scale=law.scale)
            return rest if x else np.log(law.zero)
    raise AssertionError(law.family)


class Joint:
    """A law over all the rows of `states`."""

    def __init__(self, states, log_joint):
        self.states, self.log_joint = states, log_joint
        self.log_likelihood = logsumexp(log_joint)
        self.p = np.exp(log_joint - self.log_likelihood) if self.log_likelihood > -np.inf else None

    def law(self, vertices):
        """The distinct states of some vertices, and their probabilities."""
        keys, codes = np.unique(self.states[:, list(vertices)], axis=0, return_inverse=True)
        return keys, np.bincount(codes.ravel(), self.p)

    def entropy(self, vertices, given=()):
        if not (both := [*vertices, *given]):
            return 0.0
        return entr(self.law(both)[1]).sum() - self.entropy(given)


def all_states(n_vertices, n_states):
    return np.array(list(itertools.product(range(n_states), repeat=n_vertices)))


def enumerate_forest(model, table):
    """`table` has a row for each of the vertices 0, 1, ..., and may have a column `known`."""
    states = all_states(len(table), model.n_states)
    log_joint = np.zeros(len(states))
    for u, row in enumerate(table.to_dict("records")):
        if pd.isna(row["parent"]):
            p = model.initial[states[:, u]]
        else:
            matrix = model.transition
            if isinstance(matrix, dict):
                keys = row["edge_type"], row.get("level"), (row["edge_type"], row.get("level"))
                (matrix,) = (matrix[key] for key in keys if key in matrix)
            p = matrix[states[:, int(row["parent"])], states[:, u]]
        if not pd.isna(row.get("known")):
            p = p * (states[:, u] == row["known"])
        with np.errstate(divide="ignore"):
            log_joint += np.log(p)
        for name, law in model.emissions.items():
            if not pd.isna(row[name]):
                log_joint += log_density(law, row[name])[states[:, u]]
    return Joint(states, log_joint)


def expected_profiles(joint, table):
    n, n_states = len(table), joint.states.max() + 1
    above = [[] if pd.isna(p) else [int(p)] for p in table["parent"]]

    def path(u):
        return [*path(above[u][0]), u] if above[u] else [u]

    rows = []
    for u in range(n):
        subtree = [v for v in range(n) if u in path(v)]
        tree = [v for v in range(n) if path(v)[0] == path(u)[0]]
        children = [v for v in range(n) if above[v] == [u]]
        keys, p = joint.law(tree)
        row = {
            "marginal_entropy": joint.entropy([u]),
            "conditional_entropy": joint.entropy([u], above[u]),
            "children_entropy": joint.entropy([u], children),
            "children_entropy_error": 0,
            "path_entropy": joint.entropy(path(u)),
            "subtree_entropy": joint.entropy(subtree),
            "subtree_given_parent_entropy": joint.entropy(subtree, above[u]),
            "outside_entropy": joint.entropy([v for v in tree if v not in subtree]),
        }
        row["parent_information"] = row["marginal_entropy"] - row["conditional_entropy"]
        row["children_information"] = row["marginal_entropy"] - row["children_entropy"]
        for j in range(n_states):
            row[f"probability_{j}"] = joint.p[joint.states[:, u] == j].sum()
            with np.errstate(divide="ignore"):
                row[f"viterbi_log_profile_{j}"] = np.log(p[keys[:, tree.index(u)] == j].max())
        rows.append(row)
    return pd.DataFrame(rows)


def random_laws(rng, shape, zeros=0.25):
    p = rng.exponential(size=shape) * (rng.random(shape) > zeros)
    p[..., rng.integers(shape[-1])] += p.sum(axis=-1) == 0
    return p / p.sum(axis=-1, keepdims=True)


def random_emissions(rng, n):
    return {
        "categorical": me.Categorical(["a", "b", "c"], random_laws(rng, (n, 3))),
        "poisson": me.Poisson(rng.uniform(1, 5, n), shift=1),
        "negative_binomial": me.NegativeBinomial(
            rng.uniform(1, 6, n), rng.choice([0.7, 4, 90, np.inf], n)
        ),
        "binomial": me.Binomial(3, rng.choice([0, 0.3, 0.6, 1], n), shift=2),
        "gaussian": me.Gaussian(rng.normal(0, 1, n), rng.uniform(0.7, 2, n)),
        "lognormal": me.LogNormal(rng.normal(0, 0.5, n), rng.uniform(0.5, 1, n)),
        "gamma": me.Gamma(rng.uniform(1, 4, n), rng.uniform(0.5, 2, n)),
        "zero_inflated_gamma": me.ZeroInflatedGamma(
            *rng.uniform([0.1, 1, 0.5], [0.6, 4, 2], (n, 3)).T
        ),
    }


def random_case(seed, most_vertices=7):
    """A model with zeros, and a small forest that is possible under it, in a shuffled order."""
    rng = np.random.default_rng(seed)
    n_states = int(rng.integers(1, 5))
    n = int(rng.integers(1, most_vertices + 1 - (n_states == 4)))
    matrices = random_laws(rng, (2, n_states, n_states))
    emissions = random_emissions(rng, n_states)
    chosen = rng.choice(list(emissions), rng.integers(1, 3), replace=False).tolist()
    transition = dict(zip("<+", matrices)) if rng.random() < 0.5 else matrices[0]
    model = me.HiddenMarkovTree(
        random_laws(rng, (n_states,)), transition, {k: emissions[k] for k in chosen}
    )
    ids, reach = rng.permutation(n), rng.choice([1, 2, n])
    parents = [
        None if not u or rng.random() < 0.1 else ids[rng.integers(min(u, reach))] for u in range(n)
    ]
    table = pd.DataFrame(
        {"vertex": ids, "parent": parents, "edge_type": rng.choice(["<", "+"], n), "x": 0}
    )
    table = table.sort_values("vertex", ignore_index=True)
    drawn = model.simulate(me.Forest.from_table(table, ["x"]), seed=seed)
    for name in chosen:
        table[name] = drawn.forest.table[name].where(np.append(True, rng.random(n - 1) > 0.2))
    table["known"] = drawn.states.where(rng.random(n) < rng.choice([0, 0.3]))
    known = "known" if table["known"].notna().any() else None
    return model, table, me.Forest.from_table(table, chosen, known_states=known)
