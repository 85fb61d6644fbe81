#!/usr/bin/env python3
"""Prints core/base/log_rules.c: generalized Gauss rules on [0, 1].

The rule of n points is exact for x^k and x^k log x, k < n. Newton's method follows the moments
from those of a first guess to the true ones, with enough digits for the poor conditioning.
"""

import math
from decimal import Decimal, getcontext

SIZES = (6, 8, 10, 12, 14, 16, 20, 24, 28, 32, 40, 48)
Vector = list[Decimal]


def solve(rows: list[Vector]) -> Vector:
    """Gaussian elimination of an augmented matrix."""
    size = len(rows)
    for i in range(size):
        pivot = max((abs(rows[r][i]), r) for r in range(i, size))[1]
        rows[i], rows[pivot] = rows[pivot], rows[i]
        for r in range(i + 1, size):
            factor = rows[r][i] / rows[i][i]
            rows[r][i:] = [a - factor * b for a, b in zip(rows[r][i:], rows[i][i:], strict=True)]
    answer = [Decimal(0)] * size
    for i in reversed(range(size)):
        known = sum(rows[i][j] * answer[j] for j in range(i + 1, size))
        answer[i] = (rows[i][size] - known) / rows[i][i]
    return answer


def newton_step(nodes: Vector, weights: Vector) -> Vector:
    """The relative changes of the weights, then of the nodes."""
    logs = [x.ln() for x in nodes]
    rows = []
    terms = weights
    for k in range(len(nodes)):
        logged = [term * log for term, log in zip(terms, logs, strict=True)]
        exact = Decimal(1) / (k + 1)
        rows.append(terms + [k * term for term in terms] + [exact - sum(terms)])
        slopes = [k * a + b for a, b in zip(logged, terms, strict=True)]
        rows.append(logged + slopes + [-exact * exact - sum(logged)])
        terms = [term * x for term, x in zip(terms, nodes, strict=True)]
    return solve(rows)


def find_rule(count: int) -> tuple[Vector, Vector]:
    getcontext().prec = 40 + 4 * count
    # The squares of Gauss's points are close.
    angles = [math.pi * (i + 0.75) / (2 * count + 1) for i in range(count)]
    nodes = [Decimal(math.sin(a) ** 4) for a in angles]
    spacing = math.pi / (2 * count + 1)
    weights = [Decimal(4 * math.sin(a) ** 3 * math.cos(a) * spacing) for a in angles]
    while True:
        step = newton_step(nodes, weights)
        largest = max(s.copy_abs() for s in step)
        damping = min(Decimal(1), Decimal("0.1") / largest)
        weights = [w * (1 + damping * s) for w, s in zip(weights, step[:count], strict=True)]
        nodes = [x * (1 + damping * s) for x, s in zip(nodes, step[count:], strict=True)]
        if largest < Decimal("1e-20"):
            return nodes, weights


def main() -> None:
    print('/* Written by tools/log_rules.py. */\n#include "base/legendre.h"\n')
    for count in SIZES:
        for name, values in zip("xw", find_rule(count), strict=True):
            numbers = ", ".join(repr(float(value)) for value in values)
            print(f"static const double {name}{count}[] = {{{numbers}}};", flush=True)
    rules = ", ".join(f"{{{count}, x{count}, w{count}}}" for count in SIZES)
    print(f"""
es_rule es_log_rule(int count) {{
    static const es_rule rules[] = {{{rules}}};
    size_t i = 0;
    while (i + 1 < sizeof rules / sizeof *rules && rules[i].count < count) {{
        i++;
    }}
    return rules[i];
}}""")


if __name__ == "__main__":
    main()
