"""dbcea-plus for a flow shop with no further rules, in which only kWh count."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import ClassVar

from dbcea.algorithms import kernel_sets
from dbcea.algorithms.plus.archive_search import ArchiveSearch, uses_of_moves
from dbcea.algorithms.plus.flow_shop.ingredients import Ingredients
from dbcea.algorithms.plus.flow_shop.kernels import permutation_moves
from dbcea.algorithms.plus.flow_shop.kernels.anneal import anneal, start_from_candidate
from dbcea.algorithms.plus.flow_shop.kernels.construction import assign_jobs
from dbcea.algorithms.plus.flow_shop.kernels.full_decoding import decode_genes
from dbcea.algorithms.plus.flow_shop.kernels.genes import new_genes
from dbcea.algorithms.plus.flow_shop.kernels.left_shift import left_shift
from dbcea.algorithms.plus.flow_shop.kernels.moves import NAMES
from dbcea.algorithms.plus.flow_shop.kernels.permutation_anneal import anneal_permutation
from dbcea.algorithms.plus.flow_shop.kernels.state import new_state
from dbcea.algorithms.plus.flow_shop.kernels.window import open_window
from dbcea.algorithms.plus.flow_shop.phases import phases
from dbcea.algorithms.plus.flow_shop.schedules import schedule_of
from dbcea.algorithms.plus.flow_shop.worker import FlowShopWorker
from dbcea.algorithms.plus.rounds import in_rounds
from dbcea.algorithms.plus.scales import Scales
from dbcea.algorithms.search import Task, front_capacity
from dbcea.engine.archive import merge, new_archive
from dbcea.engine.bandit import operator_uses
from dbcea.engine.flow_shop.plant import new_plant
from dbcea.engine.retiming import no_worse_than_shifted, right_shifted
from dbcea.model.problem import Problem
from dbcea.model.schedule import Schedule
from dbcea.model.search_facts import OperatorUse

ORDER_ENTRIES = (anneal, start_from_candidate, decode_genes, assign_jobs, left_shift, merge)
PERMUTATION_ENTRIES = (open_window, anneal_permutation)


class FlowShopSearch(ArchiveSearch[FlowShopWorker]):
    ingredients: ClassVar[Ingredients] = Ingredients()

    def __init__(self, task: Task) -> None:
        super().__init__(task)
        if task.by_due_date:
            self.fallbacks = (right_shifted(task.by_due_date),)
        self.plant = new_plant(task.problem)
        self.archive = new_archive(front_capacity(task.problem), len(new_genes(self.plant)))
        scales = Scales(task, self.archive)
        self.workers = [FlowShopWorker(task, self.plant, scales, n, self.ingredients) for n in range(task.workers)]

    @staticmethod
    def compile(problem: Problem, on_compile: Callable[[], object]) -> None:
        kernel_sets.load(kernel_sets.FLOW_SHOP, on_compile)

    def steps(self) -> Iterator[None]:
        return in_rounds(self.workers, phases(self.workers, self.ingredients))

    def schedules(self, indices: Sequence[int]) -> list[Schedule]:
        state = new_state(self.plant)
        found = (schedule_of(self.task.problem, state, genes) for genes in self.rows(indices))
        return [no_worse_than_shifted(schedule) for schedule in found if schedule]

    def operators(self) -> tuple[OperatorUse, ...]:
        uses = operator_uses(NAMES, [worker.annealer.selector.bandit for worker in self.workers])
        windows = [worker.windows.annealer for worker in self.workers if worker.plan]
        return uses + uses_of_moves(permutation_moves.NAMES, (w.tried for w in windows), (w.improved for w in windows))
