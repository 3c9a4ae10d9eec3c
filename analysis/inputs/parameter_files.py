"""YAML and JSON files of parameters."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

import yaml

from analysis.inputs.text_files import decode

MAX_BYTES = 1_000_000
"""The limit on a file's size, also when its aliases are written out."""


class _Loader(yaml.BaseLoader):
    """Leaves every value as text, since YAML would read 010 as 8, 1:30 as 90 and 1e-3 as text."""

    def construct_mapping(self, node: yaml.MappingNode, deep: bool = False) -> dict[Any, Any]:
        merged, own = {}, {}
        for key_node, value_node in node.value:
            key, value = (self.construct_object(part, True) for part in (key_node, value_node))
            if not isinstance(key, str) or key in own:
                problem = f"{key} is given twice" if isinstance(key, str) else "expected a name"
                raise yaml.MarkedYAMLError(problem=problem, problem_mark=key_node.start_mark)
            if key == "<<" and isinstance(value, dict):
                merged.update(value)
            else:
                own[key] = value
        return merged | own

    def construct_document(self, node: yaml.Node) -> Any:
        if _count_characters(node, {}) > MAX_BYTES:
            raise ValueError("its aliases repeat so much that it is past the limit of 1 MB")
        return super().construct_document(node)


def _count_characters(node: yaml.Node, known: dict[int, int]) -> int:
    """Count the characters that a node holds, with each alias as often as it is used."""
    if isinstance(node, yaml.ScalarNode):
        return max(len(node.value), 1)
    if id(node) not in known:
        is_mapping = isinstance(node, yaml.MappingNode)
        parts = [part for pair in node.value for part in pair] if is_mapping else node.value
        known[id(node)] = 1 + sum(_count_characters(part, known) for part in parts)
    return known[id(node)]


def _refuse_repeats(pairs: list[tuple[str, object]]) -> dict[str, object]:
    found = {}
    for name, value in pairs:
        if name in found:
            raise ValueError(f"{name} is given twice")
        found[name] = value
    return found


def _parse(text: str) -> object:
    # JSON is nearly YAML, but writes an emoji as two escapes that YAML does not join.
    with suppress(json.JSONDecodeError):
        return json.loads(text, object_pairs_hook=_refuse_repeats, parse_int=str, parse_float=str)
    return yaml.load(text.replace("\xa0", " ").expandtabs(), _Loader)


def parse_parameter_file(content: bytes, path: Path) -> dict[str, Any]:
    """Return the mapping in a YAML or JSON file, with every value as text."""
    try:
        found = _parse(decode(content)[0])
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise ValueError(f"{path}{line}: {error.problem}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise ValueError(f"cannot read {path}: {str(error).splitlines()[0]}") from None
    if not found:
        return {}
    if not isinstance(found, dict):
        raise ValueError(f"{path} must hold lines of the form 'name: value'")
    return found
