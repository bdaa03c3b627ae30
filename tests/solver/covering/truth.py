"""The truth about covering, from integer programmes over a table of (customers, sites) distances."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import coo_matrix


@dataclass
class Covering:
    lengths: np.ndarray  # the existing facilities' columns first
    weights: np.ndarray
    existing: int = 0
    capacities: np.ndarray | None = None
    once_each: bool = False
    single_source: bool = False

    def most(self, radii, count, worth=None):
        worth = self.weights if worth is None else worth
        within = np.isfinite(self.lengths) & (self.lengths <= np.reshape(radii, (-1, 1)) * (1 + 1e-10))
        capacities = np.full(within.shape[1], np.inf) if self.capacities is None else self.capacities
        capacities = np.minimum(capacities, self.weights.sum())
        sites = np.arange(self.existing, within.shape[1])
        if not self.once_each:  # a site that another beats in every way is of no use
            table = np.column_stack([within.T, capacities])[sites]
            table, firsts = np.unique(table, axis=0, return_index=True)
            sites = sites[firsts[(table[None] >= table[:, None]).all(axis=2).sum(axis=1) == 1]]
            sites = sites.repeat(count if self.single_source else 1)
        sites = np.append(np.arange(self.existing), sites).astype(int)
        customer, site = np.nonzero(within[:, sites])
        if len(customer) == 0:
            return 0.0
        size, pairs = len(sites), np.arange(len(customer))

        def at_most(limit, height, *terms):
            row, column, value = map(
                np.concatenate, zip(*(np.broadcast_arrays(*t) for t in terms), strict=True)
            )
            return LinearConstraint(coo_matrix((value, (row, column)), (height, size + len(pairs))), ub=limit)

        every, is_new = np.arange(size), np.arange(size) >= self.existing
        repeats = 1 if self.once_each or self.single_source else count
        answer = milp(
            np.append(np.zeros(size), -worth[customer]),
            constraints=[
                at_most(1, len(worth), (customer, size + pairs, 1.0)),
                at_most(0, len(pairs), (pairs, size + pairs, 1.0), (pairs, site, -1.0)),
                at_most(
                    0, size, (site, size + pairs, self.weights[customer]), (every, every, -capacities[sites])
                ),
                at_most(count, 1, (0, every, is_new * 1.0)),
            ],
            integrality=np.append(np.ones(size), np.full(len(pairs), self.single_source)),
            bounds=Bounds(0, np.append(np.where(is_new, repeats, 1), np.ones(len(pairs)))),
            options={"mip_rel_gap": 1e-9},
        )
        return -answer.fun

    def reaches(self, radii, count, share=1.0):
        worth = np.ones(len(self.weights)) if share == 1 else self.weights
        return self.most(radii, count, worth) >= share * worth.sum() * (1 - 1e-7)

    def is_too_few(self, radii, count, share=1.0):
        return count < 0 or not self.reaches(radii, count, share)


def crossings(points, radii):
    """The points, and everywhere that two of their circles cross or touch."""
    one, other = np.triu_indices(len(points), 1)
    z = points @ [1, 1j]
    apart = np.abs(z[other] - z[one])
    meet = (
        (apart > 0)
        & (apart <= (radii[one] + radii[other]) * (1 + 1e-12))
        & (apart >= abs(radii[one] - radii[other]))
    )
    one, other, apart = one[meet], other[meet], apart[meet]
    along = (apart**2 + radii[one] ** 2 - radii[other] ** 2) / (2 * apart)
    across = np.sqrt(np.maximum(radii[one] ** 2 - along**2, 0))
    found = [z[one] + (z[other] - z[one]) / apart * (along + side * across) for side in (1j, -1j)]
    return np.concatenate([z, *found]).view(float).reshape(-1, 2)
