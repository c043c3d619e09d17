"""The order of a plant's stages, which work with no steps follows."""

from __future__ import annotations

from dbcea.files.findings import Question
from dbcea.files.tables.context import Context
from dbcea.files.tables.plant.factories import Layout
from dbcea.files.tables.routings.routes import Routes
from dbcea.files.tables.routings.stage_order import keeps_to, stage_places
from dbcea.files.tables.schema import (
    BY_FACTORIES,
    BY_ROUTINGS,
    STAGE_ORDER,
)


class PlantOrder:
    """The order in which work with no steps passes each factory's stages."""

    def __init__(self, context: Context, listed: Layout, routes: Routes) -> None:
        """`listed` is the plant as Factories lists it. `layout` becomes the same plant in its final order."""
        self.context, self.layout, self.plant = context, listed, next(iter(context.tables_of("Factories")), None)
        self._answer = self.plant and context.choice(self.plant, STAGE_ORDER, (BY_ROUTINGS, BY_FACTORIES))
        if self.plant and routes.is_flow and self._answer != BY_FACTORIES:
            self.layout = listed.in_order(routes.stages)
        self._listed, self.final = stage_places(listed), stage_places(self.layout)
        self.places = self.final if self._answer == BY_ROUTINGS else self._listed  # by factory and stage
        self._reordered = [factory for factory, own in self.final.items() if own != self._listed[factory]]
        for factory in self._reordered:
            context.findings.note(f"The stages of {factory} are put in the order of the routings.")

    def settle(self, factory: str, stages: list[str]) -> None:
        """Ask which order is meant, if it matters for these stages of a route with no steps."""
        if self.plant and factory in self._reordered and not self._answer and not keeps_to(stages, self.final[factory]):
            text = (
                f"The steps of the routings pass the stages of {factory} in another order than this table lists them. "
                "In which order does work with no steps run?"
            )
            choices = (BY_ROUTINGS, BY_FACTORIES)
            self.context.findings.ask(
                Question(self.plant.place(None, "Stage"), text, STAGE_ORDER, choices, self.plant.layout)
            )
