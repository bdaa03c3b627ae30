"""There and back, from a matrix between all places."""

from dataclasses import replace

import numpy as np
from scipy.sparse import csr_matrix

from zfl_geo.errors import InputError
from zfl_geo.study.inputs.attributes.keys import NO_MATCH, match_keys
from zfl_geo.study.layer.given_matrix import Matrix


def as_travelled(matrix: Matrix, direction: str) -> Matrix:
    if direction == "round-trip":
        return round_trips(matrix)
    return matrix.turned() if direction == "inbound" else matrix


def round_trips(matrix: Matrix) -> Matrix:
    """Each trip plus the one back. A pair that lacks either has no route."""
    twins = match_keys(matrix.origin_ids, matrix.destination_ids).positions
    if (twins == NO_MATCH).any() or len(np.unique(twins)) < len(matrix.destination_ids):
        raise InputError(
            f"--direction round-trip needs the trips both ways, but {matrix.name} does not have the same ids "
            "on both sides. If the way back is as long, double --rate instead."
        )
    trips = matrix.trips
    # Sparse arithmetic drops zeros, so it is done on the trips' numbers, from 1.
    out = csr_matrix((np.arange(1, trips.nnz + 1, dtype=np.int32), trips.indices, trips.indptr), trips.shape)
    back = out[np.argsort(twins)][:, twins].T.tocsr()
    out, back = out.multiply(back > 0).tocsr(), back.multiply(out > 0).tocsr()
    out.sort_indices()
    back.sort_indices()
    lengths = trips.data[out.data - 1] + trips.data[back.data - 1]
    return replace(matrix, trips=csr_matrix((lengths, out.indices, out.indptr), trips.shape))
