"""What the plain `python` prompt asks of a cell that is pasted into it.

The prompt of Python 3.11 reads a line at a time, and only a blank line ends a block. The page
copies a cell with no blank line after it. Unlike a notebook, a file does not print its last value.
"""

import ast
import io
import tokenize

BLOCKS = (ast.FunctionDef, ast.ClassDef, ast.For, ast.While, ast.If, ast.Try, ast.With, ast.Match)
ADVICE = {
    "blank_inside": "a blank line ends the block early. Remove it, and nest no def or class",
    "no_blank_after": "a blank line must come between the block and this line",
    "ends_in_block": "the cell ends inside a block. End it with a statement at the margin",
    "not_printed": "a file would not print this. Use print(...), or assign it to a name",
}


def find_faults(source):
    """List the number of each line that breaks a rule, with the rule's key in ADVICE."""
    statements = ast.parse(source).body
    blank = find_blank_lines(source)
    faults = []
    for statement in statements:
        is_last = statement is statements[-1]
        if isinstance(statement, BLOCKS):
            inside = range(statement.lineno, statement.end_lineno)
            faults += [(number, "blank_inside") for number in inside if number in blank]
            if is_last:
                faults.append((statement.end_lineno, "ends_in_block"))
            elif statement.end_lineno + 1 not in blank:
                faults.append((statement.end_lineno + 1, "no_blank_after"))
        elif isinstance(statement, ast.Expr):
            is_call = isinstance(statement.value, ast.Call)
            is_print = is_call and ast.unparse(statement.value.func) == "print"
            if not is_call or (is_last and not is_print):
                faults.append((statement.lineno, "not_printed"))
    return faults


def find_blank_lines(source):
    """Find the numbers of the blank lines that lie outside all brackets and strings."""
    numbers, depth = set(), 0
    for token in tokenize.generate_tokens(io.StringIO(source).readline):
        if token.type == tokenize.OP and token.string in ("(", "[", "{"):
            depth += 1
        elif token.type == tokenize.OP and token.string in (")", "]", "}"):
            depth -= 1
        elif token.type == tokenize.NL and depth == 0 and not token.line.strip():
            numbers.add(token.start[0])
    return numbers
