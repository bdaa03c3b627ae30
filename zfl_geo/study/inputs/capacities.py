"""The most demand that a facility may serve, by the zone or site where it stands."""

import numpy as np

from zfl_geo.arrays import Floats
from zfl_geo.errors import InputError
from zfl_geo.options import Options
from zfl_geo.study.inputs.attributes.fields import match_field, name_rows, read_amounts, require_field
from zfl_geo.study.layer import Inputs, Layer
from zfl_geo.study.wording import Warn, counted, format_number

FEW = 10  # facilities, which even a single customer may well fill


def is_capacitated(options: Options) -> bool:
    return options.capacity is not None or options.capacity_field is not None or options.size is not None


def limits_loads(options: Options) -> bool:
    """Whether a customer may be sent past its cheapest facility, or be split."""
    return is_capacitated(options) or options.min_load > 0 or options.source_capacity is not None


def check_capacity_field(inputs: Inputs, options: Options, warn: Warn) -> None:
    """The field may be in any of three layers, but must be in one."""
    if options.capacity_field is None:
        if options.size is not None and options.capacity is None and inputs.existing is not None:
            warn("--size is for new facilities, so the existing ones are unlimited. Give them a --capacity.")
        return
    layers = [layer for layer in (inputs.zones, inputs.candidates, inputs.existing) if layer is not None]
    if not layers:
        raise InputError("--capacity-field needs --zones, --candidates or --existing to read it from.")
    require_field(layers, options.capacity_field, "capacity_field", warn)
    if (
        options.capacity is None
        and inputs.existing
        and not match_field(inputs.existing, options.capacity_field)
    ):
        warn(f"The existing sites have no field {options.capacity_field!r}, so their capacity is unlimited.")


def check_capacity_scale(weights: Floats, options: Options, warn: Warn) -> None:
    """Before the search, which takes long over the hundreds of facilities that a forgotten --load forces."""
    if options.load is not None or options.capacity_field is not None:
        return
    largest = float(with_default(np.array([np.nan]), options)[0])
    if weights.sum() > largest * max(FEW, len(weights)):
        warn(
            f"The weight of {counted(len(weights), 'customer')} would fill "
            f"{np.ceil(weights.sum() / largest):,.0f} facilities that hold {format_number(largest)} each. "
            "If capacity is counted in another field than the weight, name it with --load."
        )


def own_capacities(layer: Layer, options: Options, warn: Warn) -> Floats:
    """For each feature, the capacity that the layer itself gives, or NaN."""
    field = None if options.capacity_field is None else match_field(layer, options.capacity_field)
    if field is None:
        return np.full(len(layer.geometry), np.nan)
    capacities = read_amounts(layer, field)
    if (empty := np.isnan(capacities)).any():
        default = "--capacity" if options.size is None else "--size if new or --capacity if existing"
        warn(
            f"{layer.name}: no usable capacity in {field!r} in {name_rows(layer, empty)}; "
            f"the zone's applies to a candidate, then {default}, and otherwise there is no limit."
        )
    return capacities


def with_default(capacities: Floats, options: Options) -> Floats:
    """The most that a new facility can hold on land with these capacities of its own."""
    if options.size is None:
        return with_existing_default(capacities, options)
    return np.fmin(capacities, max(size.capacity for size in options.size))


def with_existing_default(capacities: Floats, options: Options) -> Floats:
    return np.where(np.isnan(capacities), options.capacity or np.inf, capacities)
