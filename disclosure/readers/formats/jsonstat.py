"""JSON-stat, versions 1 and 2. Nothing that a file links to is fetched."""

import json
from dataclasses import replace
from typing import Any

import numpy as np

from disclosure.errors import Choose, InputError, Remedy
from disclosure.phrases import listed, quoted
from disclosure.readers.formats.cubes import Dimension, cube, cube_size, dimension
from disclosure.readers.formats.flags import with_flags
from disclosure.readers.grids.options import Options, find
from disclosure.readers.grids.sources import Upload, decode
from disclosure.readers.layouts.printed import Printed
from disclosure.readers.layouts.sheet import Text
from disclosure.readers.text.columns import Column, as_text
from disclosure.settings.values import several

_AGAIN = "Export the table again."


def dataset_names(file: Upload, encoding: str | None = None) -> tuple[str, ...]:
    return tuple(_datasets(file.name, decode(file, encoding)[0]))


def read_jsonstat(file: Upload, options: Options) -> Printed:
    text, notes = decode(file, options.encoding)
    name, dataset = _choose(file.name, _datasets(file.name, text), options.sheet)
    described = _part(name, dataset, "dimension", dict)
    layout = dataset if "id" in dataset and "size" in dataset else described  # version 1 keeps them inside
    ids, sizes = _part(name, layout, "id", list), _part(name, layout, "size", list)
    dimensions = [_dimension(name, str(one), _part(name, described, str(one), dict)) for one in ids]
    if list(map(_whole, sizes)) != [str(len(one.labels)) for one in dimensions]:
        raise InputError(f'{name}: "size" does not give the number of categories of each dimension. {_AGAIN}')
    size = cube_size(name, dimensions)
    values = _spread(name, "value", _part(name, dataset, "value", list | dict), size)
    printed = cube(name, dimensions, values, np.zeros(size, dtype=np.int64), ("Read as JSON-stat.", *notes))
    printed = replace(printed, texts=_texts(name, dataset))
    if not (status := dataset.get("status")):
        return printed
    status = status[0] if isinstance(status, list) and len(status) == 1 else status
    return with_flags(printed, _spread(name, "status", status, size))


def _texts(name: str, dataset: dict[str, Any]) -> tuple[Text, ...]:
    """Return the notes, and what Eurostat's extension says of each status."""
    legend: Any = dataset
    for key in ("extension", "status", "label"):
        legend = legend.get(key) if isinstance(legend, dict) else None
    texts = [note for note in several(dataset.get("note")) if isinstance(note, str)]
    texts += [f"{status} = {words}" for status, words in legend.items()] if isinstance(legend, dict) else []
    return tuple(Text(name, text) for text in texts)


def _datasets(name: str, text: str) -> dict[str, dict[str, Any]]:
    try:
        # Numbers stay text, so that none is rounded.
        top = json.loads(text, parse_float=str, parse_int=str, parse_constant=str)
    except json.JSONDecodeError as error:
        raise InputError(
            f"this is not JSON ({error.msg.lower()}). {_AGAIN}", place=f"{name}, line {error.lineno}"
        ) from None
    except RecursionError:
        raise InputError(f"{name} is nested too deeply to be JSON-stat. {_AGAIN}") from None
    found = {"dataset": top} if _is_dataset(top) or not isinstance(top, dict) else top
    if isinstance(link := found.get("link"), dict) and isinstance(link.get("item"), list):
        items = list(filter(_is_dataset, link["item"]))
        labels = [as_text(item.get("label")) for item in items]
        distinct = all(labels) and len(set(labels)) == len(labels)
        found = {labels[i] if distinct else str(i + 1): item for i, item in enumerate(items)}
    if not (found := {key: one for key, one in found.items() if _is_dataset(one)}):
        raise InputError(
            f'{name} is JSON, but holds no JSON-stat dataset, which has "dimension" and "value". '
            "Export the table itself as JSON-stat or CSV."
        )
    return found


def _whole(number: Any) -> str:
    """Some writers give 3 as 3.0."""
    return str(number).removesuffix(".0")


def _is_dataset(item: Any) -> bool:
    return isinstance(item, dict) and "dimension" in item and "value" in item


def _choose(file: str, datasets: dict[str, dict[str, Any]], wanted: str | int | None) -> tuple[str, dict[str, Any]]:
    names = list(datasets)
    if wanted is None and len(names) > 1:
        raise InputError(f"{file} holds the datasets {listed(names, 20)}.", Remedy("Choose with", sheet=Choose("NAME")))
    numbered = {str(i): name for i, name in enumerate(names, 1)} | {name: name for name in names}
    name = names[0] if wanted is None else numbered.get(str(wanted)) or names[find(str(wanted), names, file, "dataset")]
    return f"{file}, dataset {quoted(name)}" if len(names) > 1 else file, datasets[name]


def _part(name: str, holder: dict[str, Any], key: str, kind: Any, default: Any = None) -> Any:
    part = default if holder.get(key) is None else holder[key]
    if not isinstance(part, kind):
        raise InputError(f"{name}: {quoted(key)} is missing, or not as JSON-stat has it. {_AGAIN}")
    return part


def _dimension(file: str, name: str, described: dict[str, Any]) -> Dimension:
    place = f"{file}, dimension {quoted(name)}"
    category = _part(place, described, "category", dict)
    labels, children = (_part(place, category, key, dict, {}) for key in ("label", "child"))
    index = _part(place, category, "index", list | dict, list(labels))
    if isinstance(index, dict):
        by_position = {_whole(position): code for code, position in index.items()}
        if by_position.keys() != set(map(str, range(len(index)))):
            raise InputError(f'{place}: "index" does not number the categories from 0 without a gap. {_AGAIN}')
        index = [by_position[str(position)] for position in range(len(index))]
    codes = list(map(str, index))
    branches = [(parent, str(child)) for parent in children for child in _part(place, children, parent, list)]
    texts = [as_text(labels.get(code) or code) for code in codes]
    total = _part(place, described, "extension", object, {})
    total = total.get("eliminationValueCode") if isinstance(total, dict) else None  # as PxWeb writes it
    if len(set(codes)) < len(codes):
        raise InputError(f'{place}: "index" lists a category twice. {_AGAIN}')
    return dimension(file, name, codes, texts, total if total in codes else None, branches, total_is_code=True)


def _spread(name: str, key: str, given: Any, size: int) -> Column:
    """Return a text for every position, from a list, an object keyed by position, or one text for all."""
    if isinstance(given, str):
        return Column(key, np.zeros(size, dtype=np.int32), [as_text(given)])
    items = list(given.values()) if isinstance(given, dict) else given
    if not isinstance(items, list) or not set(map(type, items)) <= {str, type(None)}:
        raise InputError(f"{name}: {quoted(key)} holds something other than numbers, text and null. {_AGAIN}")
    column = Column.of(key, [None, *items]).relabel(as_text).take(slice(1, None))
    if isinstance(given, list):
        if len(given) != size:
            raise InputError(
                f"{name}: {quoted(key)} has {len(given):,} items, but the dimensions make {size:,}. {_AGAIN}"
            )
        return column
    for position in given:
        if not (position.isdecimal() and len(position) < 10 and int(position) < size):
            raise InputError(f"{name}: {quoted(key)} has the position {quoted(position)}, of {size:,} from 0. {_AGAIN}")
    codes = np.zeros(size, dtype=np.int32)
    codes[list(map(int, given))] = column.codes
    return replace(column, codes=codes)
