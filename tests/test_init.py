import ast
import builtins

import pytest

from codlib.book.chapter import find
from codlib.book.extension import is_solution
from codlib.cli import main


@pytest.fixture(scope="module")
def student(tmp_path_factory):
    folder = tmp_path_factory.mktemp("course") / "my book"
    assert main(["init", str(folder), "--student"]) == 0
    return folder


def test_nothing_is_overwritten_or_half_written(tmp_path, capsys):
    (tmp_path / "_toc.yml").write_text("mine")
    assert main(["init", str(tmp_path)]) == 2
    assert "_toc.yml exists" in capsys.readouterr().err
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


def test_the_student_edition_keeps_the_exercises_and_drops_their_solutions(student):
    chapters = find(student)
    assert len(chapters) > 5
    for chapter in chapters[1:]:
        assert chapter.in_step()
        cells = chapter.stored().cells
        assert not any(map(is_solution, cells))
        assert any("exercise" in cell.metadata.get("tags", []) for cell in cells)


def test_no_student_cell_uses_a_name_that_only_a_solution_defined(student):
    for chapter in find(student):
        code = "\n".join(cell.source for cell in chapter.source.cells if cell.cell_type == "code")
        used, defined = set(), {*dir(builtins), "display"}
        for node in ast.walk(ast.parse(code)):
            if isinstance(node, ast.Name):
                (used if isinstance(node.ctx, ast.Load) else defined).add(node.id)
            defined |= {getattr(node, key, None) for key in ("name", "asname", "arg")}
        assert used <= {name.split(".")[0] for name in defined if name}, chapter.name


def test_a_student_notebook_runs(student):
    assert main(["build", str(student), "--only", "01_cod_and_surveys"]) == 0
    chapter = find(student)[1]
    assert chapter.is_current() and chapter.stored().cells[-1].source == "# Your answer"
