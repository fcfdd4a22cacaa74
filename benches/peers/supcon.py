"""Times SupCon of libFAUDES on a net's reachability graph, and prints the seconds and the states kept.

    supcon.py NET.json

The file holds `marking`, a list of tokens, and `transitions`, each a pair of what it needs and what it changes.
The initial state is the marked one, all events are controllable, and the specification allows everything.
"""

import json
import sys
import time
from collections.abc import Iterator
from pathlib import Path

import faudes  # type: ignore[import-not-found, import-untyped, unused-ignore]

RUNS = 2

Marking = tuple[int, ...]
Arcs = list[tuple[int, int]]


def edges(start: Marking, transitions: list[tuple[Arcs, Arcs]]) -> Iterator[tuple[int, int, int]]:
    """Source, transition and target, with the markings numbered from 1."""
    markings, numbers = [start], {start: 1}
    for source, marking in enumerate(markings, 1):
        for transition, (needs, changes) in enumerate(transitions):
            if all(marking[place] >= tokens for place, tokens in needs):
                levels = list(marking)
                for place, change in changes:
                    levels[place] += change
                target = tuple(levels)
                if target not in numbers:
                    markings.append(target)
                    numbers[target] = len(markings)
                yield source, transition, numbers[target]


def main() -> None:
    net = json.loads(Path(sys.argv[1]).read_text())
    plant, specification = faudes.System(), faudes.Generator()
    for generator in (plant, specification):
        generator.InsState()
        generator.SetInitState(1)
        generator.SetMarkedState(1)
    events = [plant.InsEvent(f"t{number}") for number in range(len(net["transitions"]))]
    for number in range(len(events)):
        plant.SetControllable(f"t{number}")
        specification.SetTransition(1, specification.InsEvent(f"t{number}"), 1)
    for source, transition, target in edges(tuple(net["marking"]), net["transitions"]):
        if target > plant.Size():
            plant.InsState()
        plant.SetTransition(source, events[transition], target)
    seconds = []
    for _ in range(RUNS):
        supervisor, start = faudes.Generator(), time.perf_counter()
        faudes.SupCon(plant, specification, supervisor)
        seconds.append(time.perf_counter() - start)
    print(json.dumps({"seconds": min(seconds), "kept": supervisor.Size()}))


if __name__ == "__main__":
    main()
