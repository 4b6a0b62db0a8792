"""Find the panel that a lesson's cell opens, with the arguments that the lesson gives it."""

import ast
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from nbformat import NotebookNode


def value_of_last_cell(cells: Sequence[NotebookNode]) -> Any:
    """Evaluate the last cell's last line, after only those earlier statements that it needs."""
    *earlier, last = _statements(cells)
    if not isinstance(last, ast.Expr):
        return None
    wanted, needed = _read(last), []
    for statement in reversed(earlier):
        if _written(statement) & wanted:
            needed.append(statement)
            # A plain assignment hides every earlier value of its name.
            targets = statement.targets if isinstance(statement, ast.Assign) else []
            wanted -= {target.id for target in targets if isinstance(target, ast.Name)}
            wanted |= _read(statement)
    namespace: dict[str, Any] = {}
    exec(compile(ast.Module(needed[::-1], []), "<lesson>", "exec"), namespace)
    return eval(compile(ast.Expression(last.value), "<lesson>", "eval"), namespace)


def _statements(cells: Sequence[NotebookNode]) -> list[ast.stmt]:
    statements = []
    for cell in cells[:-1]:
        if cell.cell_type == "code":
            with suppress(SyntaxError):  # IPython's magics
                statements += ast.parse(cell.source).body
    return statements + ast.parse(cells[-1].source).body


def _read(statement: ast.AST) -> set[str]:
    names = (node for node in ast.walk(statement) if isinstance(node, ast.Name))
    return {name.id for name in names if isinstance(name.ctx, ast.Load)} | (
        _written(statement) if isinstance(statement, ast.AugAssign) else set()
    )


def _written(node: ast.AST) -> set[str]:
    """Return the names that a statement binds, or assigns into as in ``data["T"] = ...``."""
    match node:
        case ast.FunctionDef() | ast.ClassDef():
            return {node.name}
        case ast.alias():
            return {node.asname or node.name.partition(".")[0]}
        case ast.Name(ctx=ast.Store()):
            return {node.id}
        case ast.Subscript(ctx=ast.Store()) | ast.Attribute(ctx=ast.Store()):
            return _read(node.value)
        case ast.comprehension():
            return set()
    return set().union(*map(_written, ast.iter_child_nodes(node)))
