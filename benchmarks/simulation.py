"""The search for the worst simulated failure, beside a loop over every one and every two links."""

import itertools
import math
import warnings

import numpy as np
from limits import model_path

import critedge

MODELS = (
    *("Net1.inp", "Net2.inp", "Net3.inp", "Anytown.inp", "Hanoi.inp", "BWSN_Network_1.inp"),
    *("foss_poly_1.inp", "ZJ.inp", "Richmond_skeleton.inp"),
    *(f"pglib_opf_case{name}.m" for name in ("30_ieee", "39_epri", "57_ieee", "60_c", "118_ieee")),
    *(f"pglib_opf_case{name}__api.m" for name in ("24_ieee_rts", "73_ieee_rts", "118_ieee")),
)


def main() -> None:
    shares, runs = [], np.zeros(2, int)
    for name in MODELS:
        path = model_path(name)
        ids = [key for *_, key in critedge.load(path).edges]
        loop = [[each] for each in ids] + list(itertools.combinations(ids, 2))
        losses = critedge.simulate(path, loop, n_jobs=1)
        for budget, count in (1, len(ids)), (2, len(loop)):
            found, worst = critedge.worst_simulated(path, budget), np.nanmax(losses[:count])
            shares.append(found.lost / worst if worst else 1)
            runs += (found.simulations, count) if budget == 2 else 0
            print(
                f"{name}, {len(ids)} links, c={budget}: {shares[-1]:.1%} of the loop's loss in "
                f"{found.simulations:,} runs for {count:,}; {sum(map(math.isnan, losses[:count]))} "
                "unconverged",
                flush=True,
            )
    print(f"at least {min(shares):.1%} of the loss; for pairs, {runs[0]:,} runs for {runs[1]:,}")


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    main()
