"""Workers only read the shared archive. Each collects its finds in one of its own, which is merged between rounds."""

from __future__ import annotations

from dbcea.algorithms.plus.flow_shop.kernels.state import SearchState, write_genes
from dbcea.engine.archive import Archive, admit, covers
from dbcea.engine.compiler import kernel
from dbcea.engine.flow_shop.timetable import total


@kernel
def offer_candidate(state: SearchState, shared: Archive, found: Archive) -> None:
    """Add the candidate to a worker's finds, unless either archive has a point as good."""
    factories = state.plant.num_factories
    tec, twd = total(state.candidate.tec, factories), total(state.candidate.twd, factories)
    if not covers(shared, tec, twd) and not covers(found, tec, twd):
        write_genes(state, found.genes[admit(found, tec, twd)])
