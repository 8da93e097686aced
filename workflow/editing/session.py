"""One window's work on a project: the image in hand, every edit, and their undoing."""

import contextlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path

from pydantic import JsonValue

from fractolab.checks import Progress
from fractolab.errors import FractolabError, InputError
from fractolab.workflow.annotations import store
from fractolab.workflow.annotations.listed import OVERVIEWS, disagreements, settled
from fractolab.workflow.annotations.model import Annotation, Changes, Place
from fractolab.workflow.common.display import counted, listed
from fractolab.workflow.editing import batches, digests
from fractolab.workflow.editing.digests import Digest, Measures
from fractolab.workflow.editing.document import Conflict, Document, Edit, View, forced
from fractolab.workflow.editing.edits import overview, reading
from fractolab.workflow.editing.history import History, Step
from fractolab.workflow.editing.project import Project
from fractolab.workflow.editing.settings import change_settings, load_settings

# A change that needs only the annotation, so that the image need not be read.
Amendment = Callable[[Annotation], Changes]
_MOST_NAMED = 4


@dataclass
class Tally:
    """What became of each image when one edit was made on many. `kept` are those that have work of their own."""

    step: Step = field(default_factory=Step)
    done: list[Path] = field(default_factory=list)
    kept: dict[Path, str] = field(default_factory=dict)
    failed: dict[Path, str] = field(default_factory=dict)

    def words(self, project: Project, total: int) -> str:
        changed = sum(path in self.step.images for path in self.done)
        same, unreached = len(self.done) - changed, total - len(self.done) - len(self.kept) - len(self.failed)
        lines = [f"{counted(changed, 'image')} changed" + (f", {same} the same as before." if same else ".")]
        lines += (
            [f"It was stopped, and {counted(unreached, 'image')} stay as they were."] if unreached else []
        )
        for what in dict.fromkeys(self.kept.values()):
            names = [project.name_of(path) for path, own in self.kept.items() if own == what]
            more = [f"{len(names) - _MOST_NAMED} more"] if names[_MOST_NAMED:] else []
            lines.append(f"Not changed, since each has {what}: {listed([*names[:_MOST_NAMED], *more])}.")
        failures = [f"{project.name_of(path)} failed: {why}" for path, why in self.failed.items()]
        more = [f"{len(failures) - _MOST_NAMED} more failed."] if failures[_MOST_NAMED:] else []
        return "\n".join([*lines, *failures[:_MOST_NAMED], *more])


class Session:
    """It is for one thread. `notices` gathers what the user should be told, for the window to take."""

    def __init__(self, project: Project) -> None:
        self.project, self.history = project, History()
        self.document: Document | None = None
        self.notices: list[str] = []
        self._said: set[str] = set()

    def show(self, path: Path, progress: Progress = None) -> View:
        """Take an image in hand."""
        try:
            document = self._open(path)
            self.read(path, document)
            if path in self.project.review:
                document.propose(
                    lambda view: batches.repeat_batch(view, *self.project.review[path], progress)
                )
        except InputError as error:
            self._note(path, Digest(problem=f"cannot be opened: {error}"))
            raise
        self.document = document
        self._say(document.warning)
        return document.view

    def view_of(self, path: Path) -> View:
        return self._document_of(path).view

    def edit(self, path: Path, edit: Edit, step: Step | None = None) -> View:
        step, document = step or Step(), self._document_of(path)
        before, after = document.apply(edit)
        self.history.note_image(step, path, before, after)
        self._say(document.warning)
        self.read(path, document)
        if before != after and (before.overview or after.overview):
            self._follow_overview(document.view, before, step)
        return document.view

    def edit_among_many(self, path: Path, edit: Edit, tally: Tally, force: bool = False) -> None:
        self._counted(
            path, tally, lambda: self.edit(path, partial(forced, edit) if force else edit, tally.step)
        )

    def amend(self, path: Path, change: Amendment, step: Step | None = None, force: bool = False) -> None:
        rows = self.project.listed.get(path, ())
        with store.exclusively():
            before = settled(store.load_annotation(path)[0], rows)
            try:
                changes = change(before)
            except Conflict as conflict:
                if not force:
                    raise
                changes = conflict.anyway()
            after = settled(before.model_copy(update=changes), rows)
            self._say(store.save_annotation(path, after) if after != before else "")
        self.history.note_image(step or Step(), path, before, after)
        self.read(path, self._in_hand(path))

    def amend_among_many(self, path: Path, change: Amendment, tally: Tally, force: bool = False) -> None:
        self._counted(path, tally, lambda: self.amend(path, change, tally.step, force))

    def place(self, on: Path, image: Path, xy: tuple[float, float], force: bool = False) -> None:
        """Put a field on an overview, which gives it its distance."""
        saved, document = store.load_annotation(image)[0], self._document_of(on)
        name, crack = self.project.name_of(image), self.project.cracks()[image]
        spot = Place(image=name, image_sha256=saved.image_sha256, xy=xy, crack=crack)
        placed = document.view.annotation.model_copy(update=overview.place(document.view, spot))
        distance_mm = overview.distances_mm(replace(document.view, annotation=placed))[saved.image_sha256]
        offer, step = (
            partial(
                reading.offer_distance, distance_mm=distance_mm, source=overview.source_of(document.view)
            ),
            Step(),
        )
        if not force:
            offer(saved)  # it may ask, before anything has changed
        self.edit(on, lambda view: overview.place(view, spot), step)
        self.amend(image, offer, step, force=True)

    def set_distance(self, path: Path, text: str) -> None:
        """Clearing a distance goes back to the field's place on an overview, and clearing that to a table's."""
        changes, saved = reading.set_distance(text), store.load_annotation(path)[0]
        if not text.strip() and saved.distance_from not in OVERVIEWS:
            self.read_all()
            for on in self.project.overviews_of(saved.image_sha256):
                if distance_mm := overview.distances_mm(view := self.view_of(on)).get(saved.image_sha256):
                    changes = {"distance_mm": distance_mm, "distance_from": overview.source_of(view)}
        self.edit(path, lambda _: changes)

    def set_form(self, section: str, changes: Mapping[str, JsonValue]) -> None:
        """Keep what a person has put in a form. None clears a key."""
        self.project.settings, before = change_settings(self.project.folder, section, changes)
        self.history.note_form(Step(), section, before, dict(changes))

    def undo(self, back: bool = True) -> Step | None:
        """Undo, or redo, and return that step. What another window has changed since is left alone."""
        source, target = (self.history.past, self.history.future)[:: 1 if back else -1]
        if not source:
            return None
        store.require_folder(self.project.folder)
        step, side, since = source[-1], int(back), []
        step.images = {self._renamed(path, entry[0]): entry for path, entry in step.images.items()}
        for path, (content, *states) in step.images.items():
            with store.exclusively():
                saved = settled(store.load_annotation(path, content)[0], self.project.listed.get(path, ()))
                if all(_same(getattr(saved, name), value) for name, value in states[side].items()):
                    self._say(store.save_annotation(path, saved.model_copy(update=states[1 - side])))
                else:
                    since.append(self.project.name_of(path))
            self.project.forget(path)
        for section, forms in step.forms.items():
            now = load_settings(self.project.folder).get(section, {})
            same = {key: value for key, value in forms[1 - side].items() if now.get(key) == forms[side][key]}
            since += [f"the form's {key}" for key in forms[side].keys() - same.keys()]
            self.project.settings = change_settings(self.project.folder, section, same)[0]
        target.append(source.pop())
        if since:
            self.notices.append(f"Left as it is, since it has been changed again since: {listed(since)}.")
        if self.document and self.document.path in step.images:
            self.read(self.document.path, self._in_hand(self.document.path))
        return step

    def look_again(self) -> None:
        """Take in what another window, or another program, has changed."""
        project, rows = self.project, self.project.listed
        project.look_again()
        for _, path, digest in project.known():
            stamp = store.annotation_stamp(path, digest.saved.image_sha256)
            if stamp != digest.stamp or rows.get(path) != project.listed.get(path):
                project.forget(path)
        if self.document and (path := self.document.path) not in project.images.values():
            renamed = self._renamed(path, self.document.view.annotation.image_sha256)
            self.document = self._open(renamed) if renamed != path else None
        elif self.document:
            self.read(path, self._in_hand(path))

    def read(self, path: Path, document: Document | None = None) -> None:
        """Bring an image's digest up to date. The image is read only if its results are not remembered."""
        try:
            self._note(path, self._digest(path, document))
        except (FractolabError, OSError) as error:
            self._note(path, Digest(problem=f"cannot be read: {error}"))

    def read_all(self, progress: Progress = None) -> None:
        for done, path in enumerate(paths := self.project.unread()):
            if progress:
                progress(done / len(paths))
            self.read(path)

    def _renamed(self, path: Path, content: str) -> Path:
        """An image's present name, if it has lost the one that it had."""
        if path in self.project.images.values() or path.is_file():
            return path
        self.read_all()
        return next(
            (p for _, p, digest in self.project.known() if digest.saved.image_sha256 == content), path
        )

    def _digest(self, path: Path, document: Document | None) -> Digest:
        rows, content = (
            self.project.listed.get(path, ()),
            document.view.annotation.image_sha256 if document else "",
        )
        with store.exclusively():
            stored, warning = store.load_annotation(path, content)
            stamp, saved = store.annotation_stamp(path, stored.image_sha256), settled(stored, rows)
            # The command line reads the saved copy of a table's values, so that must not go stale.
            if stamp and not warning and saved != stored:
                store.save_annotation(path, saved)
                stamp = store.annotation_stamp(path, stored.image_sha256)
        key, old = digests.key_of(path, saved), self.project.digests.get(path)
        if old and old.key == key:
            measures = old.measures
        elif key:
            measures = digests.remembered(
                path, key, lambda: digests.measures_of(self._view(path, saved, document))
            )
        else:
            measures = Measures()
        state = self.project.states.get(path)
        problem = (
            "changed since it was annotated" if warning else f"batch: {state}" if state and not key else ""
        )
        return Digest(
            digests.without_results(saved), measures, disagreements(saved, rows), stamp, key, problem
        )

    def _view(self, path: Path, saved: Annotation, document: Document | None) -> View:
        return (document or self._open(path)).measured(saved)

    def _note(self, path: Path, digest: Digest) -> None:
        self.project.digests = self.project.digests | {path: digest}  # a window may be reading the old one

    def _open(self, path: Path) -> Document:
        return Document(path, self.project.listed.get(path, ()), self.project.batch_size_um(path))

    def _in_hand(self, path: Path) -> Document | None:
        if self.document is None or self.document.path != path:
            return None
        self.document.refresh(self.project.listed.get(path, ()))
        return self.document

    def _document_of(self, path: Path) -> Document:
        return self._in_hand(path) or self._open(path)

    def _counted(self, path: Path, tally: Tally, act: Callable[[], object]) -> None:
        try:
            act()
        except Conflict as conflict:
            tally.kept[path] = conflict.what
        except InputError as error:
            tally.failed[path] = str(error).removeprefix(f"{path.name}: ")
        else:
            tally.done.append(path)

    def _follow_overview(self, view: View, before: Annotation, step: Step) -> None:
        """Distances follow the overview's path and pixel size, except where a person has since given another."""
        distances = overview.distances_mm(view)
        spots = [s for saved in (before, view.annotation) if saved.overview for s in saved.overview.places]
        self.read_all()
        for content, spot in {spot.image_sha256: spot for spot in spots}.items():
            offer = partial(
                reading.offer_distance, distance_mm=distances.get(content), source=overview.source_of(view)
            )
            if not (paths := self.project.files_of(spot, view.path)):
                self._say(f"{spot.image} was not found, so its distance does not follow this overview.")
            for path in paths:
                with contextlib.suppress(Conflict):
                    self.amend(path, offer, step)

    def _say(self, warning: str) -> None:
        if warning and warning not in self._said:
            self._said.add(warning)
            self.notices.append(warning)


def _same(saved: object, expected: object) -> bool:
    """A calibration from the file is no work of a person's, and may not have been written."""
    own = [None if getattr(value, "made", "") == "detected" else value for value in (saved, expected)]
    return bool(own[0] == own[1])
