"""The page that gives each field its distance from the origin, from an overview photograph or the stage."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from fractolab.checks import Floats
from fractolab.napari_plugin.controller import Controller
from fractolab.napari_plugin.parts.card import Message
from fractolab.napari_plugin.parts.tables import Rows
from fractolab.napari_plugin.parts.widgets import Note, button, column, row
from fractolab.napari_plugin.reviewer import Reviewer
from fractolab.napari_plugin.tabs.page import Maker, Page
from fractolab.napari_plugin.worker import Report
from fractolab.quality import as_doubts
from fractolab.workflow.annotations.listed import OVERVIEWS, distance_source
from fractolab.workflow.common.display import listed
from fractolab.workflow.editing import batches, live
from fractolab.workflow.editing.document import View
from fractolab.workflow.editing.edits import overview, reading
from fractolab.workflow.editing.marks import Marks
from fractolab.workflow.editing.project import Project
from fractolab.workflow.editing.session import Session, Tally


class OverviewTab(Page):
    title = "Overview"
    about = (
        "Place each field on a photograph of the whole fracture, which gives its distance from the origin."
    )
    has_plot = True

    def __init__(self, controller: Controller, reviewer: Reviewer) -> None:
        super().__init__(controller, reviewer)
        self.origin = self.tool(
            "Origin and path", "path", self._path, "Click the origin, or drag from it along the crack's path."
        )
        self.place = self.tool(
            "Place fields",
            "click",
            self._place,
            "Click where the selected field lies. The next is then selected.",
        )
        self.stage = button(
            "From the stage", self._from_stage, "Takes this image as centred on the crack origin."
        )
        self.state, self.table = Note(), Rows(self._picked, self._typed)
        self.rows = self.table
        self._origin: str | None = None  # the crack whose origin is selected
        controller.shown.connect(self._forget_origin)
        column(self, row(self.origin, self.place, self.stage), self.state, self.table)

    @property
    def parts(self) -> Sequence[str]:
        return ("overview", "shapes")

    def show_view(self, view: View) -> None:
        project, saved = self.controller.project, view.annotation.overview
        assert project is not None
        placed, cracks = {spot.image_sha256 for spot in saved.places} if saved else set(), project.cracks()
        rows = []
        for name, path, digest in (item for item in project.known() if not item[2].saved.overview):
            away, source = digest.saved.distance_mm, distance_source(digest.saved.distance_from)
            shown = (f"{away:.4g} mm", source.removeprefix("from ")) if away else ("", "")
            rows.append((name, cracks[path], away, *shown, digest.saved.image_sha256 in placed, path))
        table = pd.DataFrame(
            rows, columns=["image", "crack", "distance_mm", "distance", "source", "placed", "path"]
        )
        self.table.show_rows(
            table, [("image", "Field"), ("distance", "Distance"), ("source", "From")], "distance", by="path"
        )
        if self.table.current is None:
            self._select_next()
        if saved is None:
            words = "Show the overview photograph, and mark the origin on it. Or double-click a distance to type it."
        elif view.image.pixel_size_um is None:
            words = "This overview is not calibrated, so places give no distances yet. Calibrate it on the Image page."
        else:
            words = (
                f"{len(placed)} of {len(rows)} fields are placed. Delete takes the selected one off again."
            )
            if other := table.image[table.placed.astype(bool) & ~table.source.isin(OVERVIEWS)].tolist():
                words += (
                    f" The distance in the table is used, and not that on the picture, for {listed(other)}."
                )
        self.state.say(
            words, doubts=[d for d in as_doubts(view.image.warnings) if saved and d.quality != "good"]
        )

    def basis(self, project: Project, view: View | None) -> object:
        return self._crack()

    def live(self, project: Project, view: View | None) -> Maker:
        path = None if (item := self.table.current) is None else item.path
        return lambda _: live.fcp_curve(project, path)

    def clicked(self, xy: Floats) -> None:
        view, project = self.controller.view, self.controller.project
        for spot in view.annotation.overview.places if view and view.annotation.overview else ():
            if project and np.hypot(*(xy - spot.xy)) < 3 * self.controller.canvas.reach_px:
                for _, path, digest in project.known():
                    if digest.saved.image_sha256 == spot.image_sha256:
                        self.table.select("path", path)
        self._origin = None
        for line in view.annotation.overview.paths if view and view.annotation.overview else ():
            if np.hypot(*(xy - line.points_xy[0])) < self.controller.canvas.reach_px:
                self._origin = line.crack
                self.controller.say(
                    "Delete takes this origin off, with its path and the places of its fields."
                )

    def deselect(self) -> None:
        super().deselect()
        self._forget_origin()

    def delete_selected(self) -> None:
        if self._origin is not None:
            self.controller.edit(partial(overview.remove_path, crack=self._origin), self._forget_origin)
        elif (item := self.selected()) is not None and (project := self.controller.project):
            content = project.digests[item.path].saved.image_sha256
            self.controller.edit(lambda view: overview.remove(view, content))

    def _forget_origin(self) -> None:
        self._origin = None

    def _crack(self) -> str:
        return "" if (item := self.table.current) is None else str(item.crack)

    def _select_next(self) -> None:
        frame, view = self.table.frame, self.controller.view
        waiting = frame[~frame.placed.astype(bool) & (frame.path != (view and view.path))]
        after = waiting[waiting.index > self.table.currentIndex().row()]
        if len(waiting):
            self.table.select("path", (after if len(after) else waiting).path.iloc[0], quietly=True)

    def _path(self, path_xy: Floats) -> None:
        crack, project = self._crack(), self.controller.project
        cracks, known = (project.cracks(), project.known()) if project else ({}, [])
        fields = {digest.saved.image_sha256 for _, path, digest in known if cracks[path] == crack}
        self.controller.edit(
            lambda view: overview.set_path(view, crack, path_xy, fields), self.controller.drop_tool
        )

    def _place(self, xy: Floats, force: bool = False, image: Path | None = None) -> None:
        def placed(_: object) -> None:
            self._select_next()
            if self.table.frame.placed.all():
                self.controller.drop_tool()

        item, view = self.table.current, self.controller.view
        if (field := image or (None if item is None else item.path)) is None or view is None:
            self.controller.say("Select a field in the table first.")
            return
        point, anyway = (float(xy[0, 0]), float(xy[0, 1])), partial(self._place, xy, True, field)
        self.controller.run(
            lambda session, _: session.place(view.path, field, point, force), placed, anyway=anyway
        )

    def _typed(self, item: Any, text: str) -> None:
        self.controller.run(lambda session, _: session.set_distance(item.path, text))

    def _picked(self, item: Any) -> None:
        view, project = self.controller.view, self.controller.project
        self._forget_origin()
        self.controller.canvas.sketch(Marks())
        for spot in view.annotation.overview.places if view and view.annotation.overview else ():
            if project and project.digests[item.path].saved.image_sha256 == spot.image_sha256:
                self.controller.canvas.look_at(spot.xy, 2 * self.controller.canvas.reach_px)

    def _from_stage(self) -> None:
        def ask(found: tuple[dict[Path, float], str]) -> None:
            def each(session: Session, path: Path, tally: Tally, _: Report, force: bool) -> None:
                offer = partial(reading.offer_distance, distance_mm=found[0][path], source=reading.STAGE)
                session.amend_among_many(path, offer, tally, force)

            choices = [
                ("Set them", lambda: self.controller.for_each(list(found[0]), each, "Placing")),
                ("No", lambda: None),
            ]
            self.controller.say(Message(found[1], "question", choices))

        if view := self.controller.view:
            self.controller.run(
                lambda s, _: batches.stage_distances(s.project, view.path), ask, "Reading the stage"
            )
