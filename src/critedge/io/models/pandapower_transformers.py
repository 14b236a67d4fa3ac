"""The reactance and the phase shift of pandapower's transformers, as its DC power flow has them."""

import cmath
import math
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple, TypeAlias

from critedge._present.attributes import is_blank

Row: TypeAlias = Mapping[str, Any]

WINDINGS = ("hv", "mv", "lv")


def number(row: Row, column: str, default: float) -> float:
    return default if is_blank(row.get(column)) else row[column]


class Winding(NamedTuple):
    #: Per unit on 1 MVA, with the turns ratio in it.
    reactance: float
    #: In degrees.
    shift: float


class Transformers:
    """A tap multiplies the rated voltage of one side by a complex ratio."""

    def __init__(self, buses: Mapping[int, Row], steps: Iterable[Row]) -> None:
        """The `steps` are the rows of the table of characteristics."""
        self._buses = buses
        self._steps = {(row.get("id_characteristic"), row.get("step")): row for row in steps}

    def two_windings(self, row: Row) -> Winding:
        """From the high voltage to the low."""
        step, ratios = self._step(row), {"hv": 1 + 0j, "lv": 1 + 0j}
        for tap in "tap", "tap2":
            if (side := row.get(f"{tap}_side")) in ratios:
                ratios[side] *= _tap_ratio(row, tap, step if tap == "tap" else None)
        impedance = _leakage(step or row, "") / row["sn_mva"]
        return _winding(
            _with_magnetising(impedance, row, row["sn_mva"]),
            self._turns(row, "hv") * ratios["hv"],
            self._turns(row, "lv") * ratios["lv"],
            number(row, "shift_degree", 0),
        )

    def three_windings(self, row: Row) -> dict[str, Winding]:
        """Each from the star point, which is at the nominal voltage of the highest bus."""
        step, sizes = self._step(row), [row[f"sn_{side}_mva"] for side in WINDINGS]
        # Each short-circuit voltage is between one winding and the next, on the smaller of them.
        pairs = [
            _leakage(step or row, f"_{side}") / min(sizes[at], sizes[at - 2])
            for at, side in enumerate(WINDINGS)
        ]
        windings = {}
        for at, side in enumerate(WINDINGS):
            impedance = sum(pairs) / 2 - pairs[at - 2]
            if side == row.get("loss_side", "hv"):
                impedance = _with_magnetising(impedance, row, sizes[at])
            inner, outer = complex(self._turns(row, "hv")), complex(self._turns(row, side))
            if row.get("tap_side") == side and not number(row, "tap_at_star_point", False):
                outer *= _tap_ratio(row, "tap", step)
            # pandapower passes over a tap at the star point whose angle is blank.
            elif row.get("tap_side") == side and (step or not is_blank(row.get("tap_step_degree"))):
                inner /= _tap_ratio(row, "tap", step)
            shift = number(row, f"shift_{side}_degree", 0)
            windings[side] = _winding(impedance, inner, outer, shift)
        return windings

    def _turns(self, row: Row, side: str) -> float:
        """A winding's rated voltage, per unit of that of its bus."""
        return row[f"vn_{side}_kv"] / self._buses[row[f"{side}_bus"]]["vn_kv"]

    def _step(self, row: Row) -> Row | None:
        """The values at the present tap, for a transformer that has a table of them."""
        if not number(row, "tap_dependency_table", False):
            return None
        # A step that the table lacks stops a simulation, but no question that needs no reactance.
        lacking = {"voltage_ratio": math.nan}
        return self._steps.get((row.get("id_characteristic_table"), row.get("tap_pos")), lacking)


def _winding(impedance: complex, first: complex, second: complex, shift: float) -> Winding:
    """`first` and `second` are the voltages of its sides, per unit."""
    turned = math.degrees(cmath.phase(first) - cmath.phase(second))
    return Winding(impedance.imag * abs(first * second), shift + turned)


def _tap_ratio(row: Row, tap: str, step: Row | None) -> complex:
    if step:
        angle = math.radians(number(step, "angle_deg", 0))
        return cmath.rect(number(step, "voltage_ratio", math.nan), angle)
    steps = number(row, f"{tap}_pos", math.nan) - number(row, f"{tap}_neutral", math.nan)
    rise = steps * number(row, f"{tap}_step_percent", 0) / 100
    angle = math.radians(number(row, f"{tap}_step_degree", 0))
    kind = row.get(f"{tap}_changer_type")
    # Before pandapower 3, a flag told two kinds of tap changer apart.
    if f"{tap}_changer_type" not in row and f"{tap}_phase_shifter" in row:
        kind = "Ideal" if number(row, f"{tap}_phase_shifter", False) else "Ratio"
    if math.isnan(steps) or kind not in ("Ideal", "Ratio", "Symmetrical"):
        return 1
    if kind == "Ideal":
        return cmath.rect(1, steps * angle if angle else 2 * cmath.asin(rise / 2).real)
    return 1 + cmath.rect(rise, angle)


def _leakage(row: Row, winding: str) -> complex:
    whole, real = (
        number(row, f"{part}{winding}_percent", math.nan) / 100 for part in ("vk", "vkr")
    )
    return complex(real, math.copysign(math.sqrt(abs(whole**2 - real**2)), whole))


def _with_magnetising(leakage: complex, row: Row, size: float) -> complex:
    """The series impedance of the pi model that equals pandapower's T model."""
    iron, whole = number(row, "pfe_kw", 0) / 1000, number(row, "i0_percent", 0) / 100 * size
    admittance = complex(iron, -math.sqrt(max(whole**2 - iron**2, 0)))
    high = complex(
        leakage.real * number(row, "leakage_resistance_ratio_hv", 0.5),
        leakage.imag * number(row, "leakage_reactance_ratio_hv", 0.5),
    )
    return leakage + high * (leakage - high) * admittance
