"""Checks the published searches and overlaps of `gclust bec2` against plain versions.

The weights are real numbers, so that nothing ties. Usage: bec.py GCLUST.
"""

import subprocess
import sys

import numpy as np


def fscore(weights, labels, scale, diagonal=0):
    return pair_fscore(weights, np.triu(labels[:, None] == labels, 1), scale, diagonal)


def pair_fscore(weights, counts, scale, diagonal=0):
    """`counts` says how often each pair is predicted."""
    mean = weights[weights > 0].mean()
    found = (weights * counts).sum()
    missed = weights.sum() / 2 - found
    wrong = (counts * (weights == 0)).sum() * mean
    found += diagonal * mean
    square = np.tan(np.pi * scale / 2) ** 2
    return (1 + square) * found / ((1 + square) * found + square * missed + wrong)


def mmm(weights, scale, epsilon=0.01):
    nodes = np.arange(len(weights))

    def loop(labels, merging):
        for node in nodes:
            moving = labels == labels[node] if merging else nodes == node
            targets = [*labels[weights[node] > 0], labels.max() + 1]
            edits = [labels] + [np.where(moving, target, labels) for target in targets]
            labels = max(edits, key=lambda edit: fscore(weights, edit, scale))
        return labels

    labels = nodes
    for merging, least in [(False, epsilon), (True, 0), (False, epsilon)]:
        before = -2
        while fscore(weights, labels, scale) - before > least:
            before = fscore(weights, labels, scale)
            labels = loop(labels, merging)
    return labels


def ranked_edges(weights):
    lazy = weights + np.eye(len(weights)) * weights[weights > 0].mean()
    walk = np.linalg.matrix_power(lazy / lazy.sum(axis=1, keepdims=True), 2)

    def cosine(edge):
        first, second = walk[np.ix_(edge, edge)]
        return first @ second / np.linalg.norm(first) / np.linalg.norm(second)

    return sorted(np.argwhere(np.triu(weights)), key=cosine, reverse=True)


def bec(weights, scale):
    labels, half = np.arange(len(weights)), len(weights) / 2
    for x, y in ranked_edges(weights):
        merged = np.where(labels == labels[x], labels[y], labels)
        if fscore(weights, merged, scale, half) >= fscore(weights, labels, scale, half):
            labels = merged
    return labels


def extend(weights, labels, scale, method):
    """The clusters, as sets, without those that lie within another."""

    def value(member):
        counts = np.triu(member @ member.T, 1)
        return pair_fscore(weights, counts if method is bec else counts > 0, scale)

    def joined(member, offer):
        member = member.copy()
        member[offer] = 1
        return member

    first = member = np.eye(labels.max() + 1)[labels]
    offers = [(a, labels[b]) for x, y in ranked_edges(weights) for a, b in ((x, y), (y, x))]
    if method is mmm:
        offers = [offer for offer in set(offers) if value(joined(first, offer)) > value(first)]
        offers.sort(key=lambda offer: -value(joined(first, offer)))
    for offer in offers:
        member = max(member, joined(member, offer), key=value)
    found = sets(np.argwhere(member))
    return {one for one in found if not any(one < other for other in found)}


def sets(rows):
    rows = np.array(list(rows))
    return {frozenset(rows[rows[:, 1] == label, 0]) for label in rows[:, 1]}


def gclust(graph, options):
    command = [sys.argv[1], "bec2", "-q", "-", *options.split()]
    table = subprocess.run(command, input=graph, check=True, capture_output=True, text=True)
    return sets(np.loadtxt(table.stdout.splitlines()[1:], dtype=int))


for seed, scale in enumerate([0.3, 0.5, 0.8]):
    random = np.random.RandomState(seed)
    upper = np.triu(random.uniform(0.1, 5, (30, 30)) * (random.rand(30, 30) < 0.2), 1)
    lines = [f"{x} {y} {upper[x, y]:.17g}\n" for x, y in np.argwhere(upper)]
    text = "".join(lines + [f"{node}\n" for node in range(30)])
    matrix = upper + upper.T
    for method in (mmm, bec):
        line, wanted = f"-m {method.__name__} -s {scale}", method(matrix, scale)
        assert gclust(text, line) == sets(enumerate(wanted)), line
        line += f" --overlap 0.6 --overlap-method {method.__name__}"
        assert gclust(text, line) == extend(matrix, wanted, 0.6, method), line
    for epsilon in (0, 1):
        line = f"-m mmm -s {scale} --epsilon {epsilon}"
        assert gclust(text, line) == sets(enumerate(mmm(matrix, scale, epsilon))), line
