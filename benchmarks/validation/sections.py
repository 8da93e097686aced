"""Real sections and surfaces

Each detector runs with its defaults, and is told only the phase or the view. The largest particle or pit is right
if it overlaps a labelled one and its √area is within 20%. The longest crack and the mean grain intercept are right
within 15%. Beyond 30% a result is far off, and so is any crack, or any object over 8 px, on a clean field.

Every third image of each set was held out while the rules were chosen, except that the rules on broad flaws and on
the outlines of particles were checked against all of them. The masks of `mlof` are a program's output
and miss some large inclusions, so twice the error is allowed there. Those of `uhcs` leave out particles that the
edge cuts, so ours are dropped too. `mlo` and the blowholes of `tile` are hard: they count only towards the results
that are far off and yet `good`. The depths in sections are labelled for a whole strip, so a tile is right if
attack is found and is no more than 20% deeper. The `cnrs`, `niti` and `st` images are model-labelled.
"""

import argparse
import time
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

import numpy as np
from scipy import stats

from benchmarks.common import Check, reference_data
from benchmarks.labelled.fields import COPIES, KINDS, fields
from benchmarks.labelled.scores import BASELINES, Score, baseline, score

Scores = Sequence[Score]
NAMES = {
    "particles": "Largest particle",
    "plan": "Largest pit in plan view",
    "cracks": "Longest crack",
    "grains": "Mean grain intercept",
    "section": "Deepest attack in a section",
    "height": "Deepest pit in a height map",
}


def checks() -> Iterator[Check]:
    if folder := reference_data():
        yield from table([score(field) for field in fields(folder)])


def table(scores: Scores) -> Iterator[Check]:
    yield from _targets(scores)
    for kind, name in NAMES.items():
        of_kind = [one for one in scores if one.field.kind == kind]
        for group in dict.fromkeys((one.field.set, one.field.true == 0) for one in of_kind):
            yield from _set(name, [one for one in of_kind if (one.field.set, one.field.true == 0) == group])
    yield from _doubts(scores)


def _targets(scores: Scores) -> Iterator[Check]:
    fair = [one for one in scores if one.field.true != 0 and not one.field.hard]
    for what, kinds in (
        ("Largest particle or pit is right", ("particles", "plan")),
        ("Longest crack or mean grain intercept is right", ("cracks", "grains")),
    ):
        yield from _share(what, [one for one in fair if one.field.kind in kinds], lambda one: one.right, 80)
    what = "Far off and yet `good`, of all fields"
    yield from _share(what, scores, lambda one: one.far_off and one.good, 5, at_most=True)
    right = [one for one in scores if one.right]
    yield from _share("Right results that are `good`", right, lambda one: one.good, 70)
    if whole := [one for one in right if not any(code.endswith("-cut") for code in _codes(one))]:
        what = "The same, without those that the field's edge cuts, which are lower bounds"
        yield Check(what, "real images", "–", _count(whole, lambda one: one.good), None)


def _share(
    what: str, scores: Scores, holds: Callable[[Score], bool], percent: float, *, at_most: bool = False
) -> Iterator[Check]:
    if scores:
        ours = 100 * np.mean([holds(one) for one in scores])
        target, met = f"{'≤' if at_most else '≥'} {percent}%", ours <= percent if at_most else ours >= percent
        yield Check(what, "real images", target, f"{ours:.0f}%: {_count(scores, holds)}", bool(met))


def _count(scores: Scores, holds: Callable[[Score], bool]) -> str:
    held = [holds(one) for one in scores if one.field.held_out]
    tuned = [holds(one) for one in scores if not one.field.held_out]
    parts = f" (tuned {sum(tuned)} of {len(tuned)}, held out {sum(held)} of {len(held)})"
    return f"{sum(tuned) + sum(held)} of {len(scores)}" + (parts if held else "")


def _set(name: str, scores: Scores) -> Iterator[Check]:
    """A set's row, with the better of the baselines as what is expected."""
    first = scores[0].field
    title = f"{name}, `{first.set}`" + (", clean" if first.true == 0 else ", hard" if first.hard else "")
    others = {way: [found for one in scores if (found := baseline(one.field, way))] for way in BASELINES}
    others = {way: some for way, some in others.items() if some}
    rights = {way: sum(one.right for one in some) for way, some in others.items()}
    expected = "; ".join(f"{way}: {count}" for way, count in rights.items()) or "–"
    wrong = sum(one.far_off and one.good for one in scores)
    ours = f"{_count(scores, lambda one: one.right)}; {wrong} far off and `good`"
    met = sum(one.right for one in scores) >= max(rights.values()) if rights else None
    yield Check(f"{title}: right", "real images", expected, ours, met)
    if not np.isnan(overlap := np.mean([one.overlap for one in scores])):
        expected = "; ".join(
            f"{way}: {np.mean([one.overlap for one in some]):.2f}" for way, some in others.items()
        )
        target = first.set == "uhcs"
        met = bool(overlap >= 0.7) if target else None
        yield Check(
            f"{title}: mean IoU", "real images", "≥ 0.70; " * target + expected, f"{overlap:.2f}", met
        )
    if first.set == "mlof" and len(scores) > 2:
        true = _one_in_1000([one.field.true for one in scores])
        ours_px = _one_in_1000([one.found for one in scores])
        theirs = [f"{way}: {_one_in_1000([one.found for one in some]):.0f}" for way, some in others.items()]
        expected = "; ".join([f"{true:.0f} px ± 40%", *theirs])
        met = bool(abs(ours_px / true - 1) <= 0.4)
        yield Check(f"{title}: √area of 1 in 1,000 fields", "real images", expected, f"{ours_px:.0f} px", met)


def _one_in_1000(sizes: Sequence[float]) -> float:
    return float(stats.gumbel_r.isf(1e-3, *stats.gumbel_r.fit(sizes)))


def _doubts(scores: Scores) -> Iterator[Check]:
    far_off, right = [one for one in scores if one.far_off], [one for one in scores if one.right]
    fired = [Counter(code for one in some for code in _codes(one)) for some in (far_off, right)]
    for code in sorted(fired[0] | fired[1]):
        ours = f"{fired[0][code]} of {len(far_off)} far off, {fired[1][code]} of {len(right)} right"
        yield Check(f"`{code}` is raised on", "real images", "–", ours, None)


def _codes(one: Score) -> list[str]:
    return sorted({doubt.code for doubt in one.doubts if doubt.quality != "good"})


def main() -> None:
    parser = argparse.ArgumentParser(description="Score some of the fields, and print a line for each.")
    parser.add_argument("kinds", nargs="*", help=f"any of: {', '.join(KINDS)}")
    parser.add_argument("--sets", nargs="+", help="only these sets")
    parser.add_argument("--held-out", action="store_true", help="include the fields that are held out")
    parser.add_argument(
        "--copy", choices=(*COPIES, "inverted"), default="", help="score altered copies of the images"
    )
    asked, scores = parser.parse_args(), []
    if (folder := reference_data()) is None:
        parser.error("Set FRACTOLAB_REFERENCE_DATA.")
    for field in fields(folder):
        wanted = field.kind in (asked.kinds or KINDS) and field.set in (asked.sets or [field.set])
        if wanted and (asked.held_out or not field.held_out):
            start = time.process_time()
            scores.append(one := score(replace(field, copy=asked.copy)))
            verdict = "right" if one.right else "FAR" if one.far_off else "off"
            print(
                f"{field.path.stem:14} {field.kind:9} {one.found:7.1f} / {field.true:7.1f} {verdict:5}",
                f"IoU {one.overlap:4.2f} {time.process_time() - start:4.1f} s",
                "" if one.on_flaw else "(no true flaw)",
                *(_codes(one) or ["good"]),
                flush=True,
            )
    for check in table(scores):
        print(
            {True: "yes", False: "NO ", None: "   "}[check.met],
            f"{check.what}: {check.ours} [{check.expected}]",
        )


if __name__ == "__main__":
    main()
