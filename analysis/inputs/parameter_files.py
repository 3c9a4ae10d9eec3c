"""YAML files of parameters."""

from pathlib import Path
from typing import Any

import yaml

from analysis.inputs.text_files import decode

MAX_BYTES = 1_000_000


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


def parse_parameter_file(content: bytes, path: Path) -> dict[str, Any]:
    """The mapping in a YAML or JSON file, or the parameters that a ``run.json`` records."""
    try:
        text = decode(content)[0].replace("\xa0", " ").expandtabs()
        found = yaml.load(text, _Loader)
    except yaml.MarkedYAMLError as error:
        line = f", line {error.problem_mark.line + 1}" if error.problem_mark else ""
        raise ValueError(f"{path}{line}: {error.problem}") from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise ValueError(f"cannot read {path}: {str(error).splitlines()[0]}") from None
    if not found:
        return {}
    if not isinstance(found, dict):
        raise ValueError(f"{path} must hold lines of the form 'name: value'")
    if "format_version" in found and isinstance(found.get("parameters"), dict):
        return dict(found["parameters"])
    return found
