"""What each ingredient of dbcea-plus adds: the share of the best hypervolume without it."""

from __future__ import annotations

from statistics import mean

from benchmarks import plants
from benchmarks.common import SOME_PUBLIC, mixed_set, parser, row, scorer
from dbcea import solve
from dbcea.algorithms.plus.flow_shop.ingredients import Ingredients
from dbcea.algorithms.plus.flow_shop.kernels import moves
from dbcea.algorithms.plus.flow_shop.search import FlowShopSearch

WITHOUT = {
    "nothing": Ingredients(),
    "later stages re-sorted by arrival": Ingredients(resorting=False),
    "moves at some stages only": Ingredients(left_out=(moves.INSERT_PARTLY, moves.SWAP_PARTLY)),
    "moves across factories": Ingredients(left_out=(moves.TRANSFER, moves.EXCHANGE)),
    "machines that open late": Ingredients(left_out=(moves.OPENING,)),
    "energy bias and forced machines": Ingredients(left_out=(moves.ENERGY_BIAS, moves.FORCE_MACHINE)),
    "stopping early": Ingredients(early_stop=False),
    "UCB": Ingredients(ucb=False),
    "long anneals": Ingredients(long_anneals=False),
    "permutations": Ingredients(permutations=False),
    "seasons": Ingredients(seasons=False),
}


def main() -> None:
    options_parser = parser(__doc__)
    options_parser.add_argument("--seconds", type=float, default=1)
    options_parser.add_argument("--seeds", type=int, default=3)
    options = options_parser.parse_args()
    shares: dict[str, dict[str, list[float]]] = {label: {} for label in WITHOUT}
    for name, problem in (mixed_set(options.folder, 4) | {"large": plants.overloaded(500, 5, 3)}).items():
        fronts = {}
        for label, FlowShopSearch.ingredients in WITHOUT.items():
            fronts[label] = [solve(problem, seconds=options.seconds, seed=seed).front for seed in range(options.seeds)]
        share = scorer(options.folder, name, (front for own in fronts.values() for front in own))
        group = "public" if name in SOME_PUBLIC else "500 jobs" if name == "large" else "generated"
        for label, own in fronts.items():
            shares[label].setdefault(group, []).extend(map(share, own))
    row("without", *shares["nothing"])
    for label, groups in shares.items():
        row(label, *map(mean, groups.values()))


if __name__ == "__main__":
    main()
