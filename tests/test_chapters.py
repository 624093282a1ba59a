"""What nbval does not check about the stored notebooks."""

import re
from pathlib import Path

import pandas as pd
import pytest

from codlib.book.chapter import find
from codlib.book.scorecard import collect

BOOK = Path(__file__).parent.parent
CHAPTERS = find(BOOK)
each_chapter = pytest.mark.parametrize("chapter", CHAPTERS, ids=lambda chapter: chapter.name)


def tags(cell):
    return cell.metadata.get("tags", [])


def code_cells(chapter):
    return [cell for cell in chapter.stored().cells if cell.cell_type == "code"]


def test_every_notebook_has_a_source_and_a_place_in_the_contents():
    notebooks = sorted(path.stem for path in BOOK.glob("chapters/*.ipynb"))
    assert notebooks == [chapter.name for chapter in CHAPTERS]
    assert notebooks == re.findall(r"chapters/(\d\w+)", (BOOK / "_toc.yml").read_text())


@each_chapter
def test_the_pair_is_in_step(chapter):
    assert chapter.in_step(), "Run 'make book'."


@each_chapter
def test_the_notebook_ran_from_top_to_bottom_with_no_error_or_warning(chapter):
    cells = code_cells(chapter)
    assert [cell.execution_count for cell in cells] == list(range(1, len(cells) + 1))
    outputs = [output for cell in cells for output in cell.outputs]
    assert outputs
    assert not [o for o in outputs if o.output_type == "error" or o.get("name") == "stderr"]


@each_chapter
def test_every_figure_is_a_plate_with_alt_text(chapter):
    outputs = [output for cell in code_cells(chapter) for output in cell.outputs]
    images = [output for output in outputs if "image/png" in output.get("data", {})]
    assert images
    assert all(image.metadata.get("image/png", {}).get("alt") for image in images)


@each_chapter
def test_output_that_nbval_ignores_is_guarded_further_on(chapter):
    unguarded = None
    for cell in code_cells(chapter):
        assert "nbval-skip" not in tags(cell)
        if "nbval-ignore-output" in tags(cell):
            unguarded = cell.source
        if re.search(r"\bstated\(|\bassert ", cell.source):
            unguarded = None
    assert unguarded is None


@pytest.mark.parametrize("chapter", CHAPTERS[2:], ids=lambda chapter: chapter.name)
def test_exercises_are_graded_and_solved(chapter):
    cells = chapter.source.cells
    exercises = [i for i, cell in enumerate(cells) if "exercise" in tags(cell)]
    has_scorecard = chapter.name in set(collect(BOOK / "chapters")["chapter"])
    assert len(exercises) >= (5 if has_scorecard else 3)
    for number, (start, end) in enumerate(zip(exercises, [*exercises[1:], None], strict=True), 1):
        assert re.match(rf"### Exercise {number} \((easy|medium|hard)\): ", cells[start].source)
        assert any("solution" in tags(c) and c.cell_type == "code" for c in cells[start:end])


def test_no_verdict_has_changed():
    pinned = pd.read_csv(BOOK / "tests/verdicts.csv")
    found = collect(BOOK / "chapters")[["paper", "claim", "verdict"]]
    assert not found.duplicated(["paper", "claim"]).any()
    assert set(found.itertuples(index=False)) == set(pinned.itertuples(index=False))
