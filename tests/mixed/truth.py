"""A case's plan priced again, and the best plan over given sites, with none of the package's code."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

from tests.study.making import xy

ROUNDING = 1e-9
MOST_AT_ONE_SITE = 20


def least_radius(case):
    """The shortest longest trip that the trial sites allow."""
    lengths = case.distances(case.trial_sites().points)
    if lengths.size == 0:
        return 0.0
    old = (
        np.full(len(lengths), np.inf) if case.existing is None else case.distances(case.existing).min(axis=1)
    )
    radii = np.unique(np.append(lengths, old[np.isfinite(old)]))
    low, high, most = 0, len(radii) - 1, case.counts[1]
    while low < high:
        radius = radii[middle := (low + high) // 2]
        covers = LinearConstraint(lengths <= radius, old > radius)
        answer = milp(np.ones(lengths.shape[1]), constraints=covers, integrality=1, bounds=Bounds(0, 1))
        low, high = (low, middle) if answer.success and answer.fun < most + 0.5 else (middle + 1, high)
    return float(radii[low])


def best_over(case, sites, aim="cost"):
    """The cost of the best plan that builds only at these sites, or inf. Trips have the slack added.

    It may aim instead at the least weight "left out", or the fewest "new" facilities.
    """
    options, weights, offered = case.options, case.weights.astype(float), len(sites.points)
    costs, capacities = case.offers(sites)
    ground = np.arange(offered).repeat(costs.shape[1])
    running, closing, may_close = case.existing_terms
    handling = np.append(sites.handling[ground], case.handling_of("existing", len(running)))
    sites, costs, capacities, new = sites.points[ground], costs.ravel(), capacities.ravel(), len(ground)
    if case.existing is not None:
        sites, costs = np.vstack([sites, case.existing]), np.append(costs, running - closing)
        capacities = np.append(capacities, np.full(len(case.existing), case.existing_limit))
    count, places, lengths = len(weights), len(sites), case.distances(sites) + case.slack
    customer, site = np.nonzero(lengths <= options.get("max_distance", np.inf))
    offers = (
        _offers(case, case.turned.distances(sites) + case.slack)
        if case.sources is not None
        else np.empty((0, places))
    )
    source, supplied = np.indices(offers.shape).reshape(2, -1)
    pairs, width = len(site), places + len(site) + count + offers.size
    shares, penalty = places + np.arange(pairs), options.get("unserved_cost")
    may_leave = (
        penalty is not None or aim == "left out" or ("cover_share" in options and options["cover_share"] < 1)
    )

    def rows(height, low, high, *terms):
        parts = [
            sparse.coo_matrix((np.ones(len(row)) * value, (row, column)), (height, width))
            for row, column, value in terms
        ]
        return LinearConstraint(sum(parts), low, high)

    everyone, links, everywhere = np.arange(count), np.arange(pairs), np.arange(places)
    constraints = [
        rows(count, 1, 1, (customer, shares, 1), (everyone, places + pairs + everyone, 1)),
        rows(pairs, -np.inf, 0, (links, shares, 1), (links, site, -1)),
        rows(1, *case.counts, (np.zeros(new), np.arange(new), 1)),
        rows(1, *case.range_of("total"), (0 * everywhere, everywhere, 1)),
        rows(
            1,
            *(len(running) - np.array(case.range_of("close")[::-1])),
            (0 * everywhere[new:], everywhere[new:], 1),
        ),
    ]
    if "budget" in options:
        constraints.append(
            rows(1, 0, 1e3, (np.zeros(new), np.arange(new), 1e3 * costs[:new] / options["budget"]))
        )
    if "min_load" in options:
        loads, is_bound = case.carried[customer] / options["min_load"], np.append(np.ones(new), may_close)
        constraints.append(
            rows(places, 0, np.inf, (site, shares, loads), (everywhere, everywhere, -is_bound))
        )
    if aim == "new" and may_leave:
        spare = (1 - options["cover_share"]) * weights.sum()
        constraints.append(rows(1, 0, spare, (0 * everyone, places + pairs + everyone, weights)))
    if case.candidates is not None:
        constraints.append(rows(offered, 0, 1, (ground, np.arange(new), 1)))
    if case.is_capacitated:
        loads = (site, shares, case.carried[customer] / capacities[site])
        constraints.append(rows(places, -np.inf, 0, loads, (everywhere, everywhere, -1)))
    if offers.size:  # the second tier, in shares of the whole weight
        inflows, parts = width - offers.size + np.arange(offers.size), weights[customer] / weights.sum()
        constraints.append(rows(places, 0, 0, (site, shares, 1e3 * parts), (supplied, inflows, -1e3)))
        outputs = np.inf if case.outputs is None else 1e3 * case.outputs / weights.sum()
        constraints.append(rows(len(offers), 0, outputs, (source, inflows, 1e3)))
    service = weights[customer] * (options["rate"] * lengths[customer, site] + handling[site])
    objective = np.concatenate([costs, service, weights * (penalty or 0), weights.sum() * offers.ravel()])
    repeats = 1 if case.candidates is not None or options.get("single_source") else MOST_AT_ONE_SITE
    upper = np.concatenate(
        [
            np.full(new, repeats),
            np.ones(places - new + pairs),
            np.full(count, may_leave),
            np.ones(offers.size),
        ]
    )
    index, constant = np.arange(width), closing.sum() * (aim == "cost")
    if aim != "cost":
        objective = 1.0 * (index < new) if aim == "new" else np.append(np.zeros(places + pairs), weights)
    scale = 100 / (np.abs(objective).mean() or 1)
    answer = milp(
        objective * scale,
        constraints=constraints,
        integrality=index < (width - offers.size if options.get("single_source") else places),
        bounds=Bounds(np.isin(index, new + np.flatnonzero(~may_close)), upper),
        options={"mip_rel_gap": 1e-7, "node_limit": 200},
    )
    return np.inf if answer.x is None else float(objective @ answer.x + constant)


def _offers(case, lengths):
    """(sources, sites) what a unit costs on arrival."""
    return case.options["inbound_rate"] * lengths + (0 if case.prices is None else case.prices[:, None])


def audit(case, result):
    """Checks every rule on the layers as written. Returns the new sites."""
    options, columns, flows = case.options, result.facilities.columns, result.allocations.columns
    new = ~columns["existing"]
    assert case.counts[0] <= new.sum() <= case.counts[1]
    running, closing, may_close = case.existing_terms
    kept = columns["site_id"][~new].astype(int) - 1 if len(running) else np.empty(0, int)
    closed = np.setdiff1d(np.arange(len(running)), kept)
    assert len(kept) + len(closed) == len(running) and may_close[closed].all()
    assert (
        (result.closed.columns["site_id"] - 1).tolist() == closed.tolist()
        if result.closed
        else not len(closed)
    )
    for option, count in (("close", len(closed)), ("total", len(new))):
        assert case.range_of(option)[0] <= count <= case.range_of(option)[1]
    assert columns["fixed_cost"].sum() <= options.get("budget", np.inf) * (1 + ROUNDING)
    built, room = _audit_land(
        case,
        case.unwrapped(xy(result.facilities))[new],
        {name: column[new] for name, column in columns.items()},
    )
    customer, facility = flows["cust_id"] - 1, flows["fac_id"] - 1
    lengths = case.distances_in(result)[customer, facility]
    assert flows["distance"] == pytest.approx(lengths, rel=ROUNDING, abs=1e-7 + case.slack)
    assert (flows["distance"] <= options.get("max_distance", np.inf) * (1 + ROUNDING)).all()
    # The layers do not tell how a customer with no weight is shared out.
    weighty = case.weights[customer] > 0
    loads = (flows["demand"] * case.carried[customer])[weighty] / case.weights[customer][weighty]
    loads = np.bincount(facility[weighty], loads, len(new))
    if case.loads is not None:
        assert (loads <= columns["load"] * (1 + ROUNDING)).all()
        loads = columns["load"]
        assert result.options.allows_unserved or loads.sum() == pytest.approx(case.loads.sum())
    assert (loads <= np.append(np.full((~new).sum(), case.existing_limit), room) * (1 + 2e-6)).all()
    assert (loads[np.append(may_close[kept], new[new])] >= options.get("min_load", 0) * (1 - 2e-6)).all()
    if options.get("single_source") or not case.limits_loads:
        assert len(set(customer)) == len(customer)
    unserved = case.weights.sum() - flows["demand"].sum()
    if not result.options.allows_unserved:
        assert np.bincount(customer, flows["demand"]) == pytest.approx(case.weights)
    total = columns["fixed_cost"][new].sum() + options["rate"] * flows["demand"] @ flows["distance"]
    total += unserved * options.get("unserved_cost", 0) + running[kept].sum() + closing[closed].sum()
    total += _audit_chain(case, result, kept)
    assert result.total_cost == pytest.approx(
        total, rel=1e-8, abs=1e-7 * options["rate"] * case.weights.sum()
    )
    return built


def _audit_chain(case, result, kept):
    """Every facility gets what it serves, and no source gives too much. Returns the cost, with handling."""
    columns, near = result.facilities.columns, {"rel": 1e-8, "abs": 1e-9 * case.weights.sum()}
    handling = columns.get("hand_cost", 0 * columns["demand"])
    old = case.handling_of("existing", len(case.existing_terms[0]))[kept]
    assert handling[: len(kept)] == pytest.approx(old * columns["demand"][: len(kept)])
    if case.sources is None:
        return handling.sum()
    flows = result.supply.columns
    source, facility = flows["source_id"] - 1, flows["fac_id"] - 1
    lengths = case.turned.distances_in(result, flows | {"cust_id": flows["source_id"]})
    assert flows["distance"] == pytest.approx(lengths[source, facility], rel=ROUNDING, abs=1e-7 + case.slack)
    assert np.bincount(facility, flows["demand"], len(handling)) == pytest.approx(columns["demand"], **near)
    if case.outputs is not None:
        assert (
            np.bincount(source, flows["demand"], len(lengths)) <= case.outputs + 2e-6 * case.weights.sum()
        ).all()
    lengths[source, facility] = flows["distance"]
    return handling.sum() + flows["demand"] @ _offers(case, lengths)[source, facility]


def _audit_land(case, points, columns):
    """Each new facility is on open land and pays for it. Returns their sites, and what each can hold."""
    if case.candidates is None:
        # A radius can hold a facility exactly on a border, and then it may pay for either side.
        sites, owners = case.sites_at(points, 1e-12 if "max_distance" in case.options else 0.0)
    else:
        chosen, owners = columns["site_id"].astype(int) - 1, np.arange(len(points))
        assert len(set(chosen)) == len(chosen)
        sites = case.trial_sites().take(chosen)
        assert points == pytest.approx(sites.points, abs=1e-9)
    sizes = columns["size"][owners].astype(int) - 1 if "size" in case.options else 0
    fixed, rooms = (offer[np.arange(len(owners)), sizes] for offer in case.offers(sites))
    is_paid = np.isclose(columns["fixed_cost"][owners], fixed, rtol=ROUNDING, atol=0)
    if "hand_cost" in columns:
        is_paid &= np.isclose(
            columns["hand_cost"][owners], columns["demand"][owners] * sites.handling, atol=0
        )
    assert set(owners[is_paid]) == set(range(len(points)))
    room = np.zeros(len(points))
    np.maximum.at(room, owners[is_paid], rooms[is_paid])
    return sites, room
