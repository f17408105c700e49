"""Test results for people, and as JUnit XML for CI servers."""

from collections.abc import Iterator, Sequence
from xml.etree import ElementTree

from fumikiri.files.diagnostics import printable, render, shown_path
from fumikiri.testing.coverage import Share
from fumikiri.testing.runner import SuiteResult


def format_results(results: Sequence[SuiteResult]) -> Iterator[str]:
    """A line for each case, with the reason under each that failed."""
    for result in results:
        yield printable(shown_path(result.suite.path))
        for outcome in result.outcomes:
            yield printable(f"  {'FAIL' if outcome.failure else 'pass'}  {outcome.case.name}")
            if outcome.failure:
                yield render([outcome.failure])
    failed = [bool(outcome.failure) for result in results for outcome in result.outcomes]
    yield f"\n{failed.count(False)} passed, {failed.count(True)} failed"


def format_coverage(what: str, share: Share, *, with_gaps: bool) -> Iterator[str]:
    """How many rungs, branches or statements are covered, and if wanted, each that is not."""
    covered = share.total - len(share.gaps)
    yield f"{what} covered: {covered} of {share.total} ({int(share.percent)}%)"
    for gap in share.gaps if with_gaps else ():
        where = gap.position
        yield printable(f"  {shown_path(where.path)}:{where.line}:{where.column}: {gap.text}")


def junit_xml(results: Sequence[SuiteResult]) -> bytes:
    """One `testsuite` for each file. Its times are virtual."""
    root = ElementTree.Element("testsuites", _counts(results))
    for result in results:
        file = printable(shown_path(result.suite.path))
        suite = ElementTree.SubElement(root, "testsuite", _counts([result]), name=file)
        for outcome in result.outcomes:
            case = ElementTree.SubElement(
                suite,
                "testcase",
                name=printable(outcome.case.name),
                classname=result.suite.program.name,
                file=file,
                line=str(outcome.case.position.line),
                time=str(outcome.elapsed_ms / 1000),
            )
            if failure := outcome.failure:
                element = ElementTree.SubElement(
                    case, "failure", message=printable(failure.message)
                )
                element.text = render([failure])
    ElementTree.indent(root)
    document: bytes = ElementTree.tostring(root, "utf-8", xml_declaration=True)
    return document + b"\n"


def _counts(results: Sequence[SuiteResult]) -> dict[str, str]:
    failed = [bool(outcome.failure) for result in results for outcome in result.outcomes]
    return {"tests": str(len(failed)), "failures": str(sum(failed)), "errors": "0"}
