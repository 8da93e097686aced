"""The names by which a customer can tell images apart."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from fractolab.quality import Doubt
from fractolab.workflow.common.results import Results
from fractolab.workflow.files import absolute


def with_subfolders(sections: Sequence[Results]) -> list[Results]:
    """Images that were listed one by one, as the workbench does, get their folder if there are several."""
    folders = {absolute(picture.source).parent for section in sections for picture in section.pictures}
    outermost = {folder for folder in folders if all(other.is_relative_to(folder) for other in folders)}
    named = []
    for section in sections:
        given = section.settings.get("images")
        listed = {absolute(Path(str(path))) for path in given} if isinstance(given, list | tuple) else set()
        names = {
            picture.name: f"{path.parent.name}/{picture.name}"
            for picture in section.pictures
            if (path := absolute(picture.source)) in listed
            and picture.name == path.name
            and path.parent not in outermost
        }
        named.append(_renamed(section, names) if names else section)
    return named


def _renamed(section: Results, names: Mapping[str, str]) -> Results:
    known = "|".join(map(re.escape, sorted(names, key=len, reverse=True)))
    pattern = re.compile(rf"(?<![\w./-])(?:{known})(?!\w)")

    def text(words: str) -> str:
        return pattern.sub(lambda found: names[found[0]], words)

    return replace(
        section,
        findings={text(label): text(words) for label, words in section.findings.items()},
        doubts=[Doubt(d.code, text(d.cause), d.remedy, d.quality, d.cases) for d in section.doubts],
        pictures=[replace(p, name=names.get(p.name, p.name)) for p in section.pictures],
        tables={
            name: table.assign(image=table.image.map(lambda image: names.get(image, image)))
            if name in section.shown and "image" in table
            else table
            for name, table in section.tables.items()
        },
    )
