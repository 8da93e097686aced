import pytest


@pytest.fixture(autouse=True)
def findings_are_worded(monkeypatch):
    """Fail any test whose report holds a finding that the wording of its step does not know."""
    from fractolab.workflow.output.report import findings

    sort, unworded = findings.sort_findings, []

    def watched(section, plain):
        found = sort(section, plain)
        unworded.extend(f"[{section.step}] {line}" for line in found.unworded if section.step)
        return found

    monkeypatch.setattr(findings, "sort_findings", watched)
    yield
    assert not unworded, (
        f"Give these a sentence, or list them as further, in output/report/wording: {unworded}"
    )
