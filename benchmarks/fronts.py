"""Measures the figures for fronts in docs/benchmarks.md: python benchmarks/fronts.py [PART ...]

The parts are proved (2 minutes), public (3), hypervolume (6) and large (3). Each uses two
workers. --seed changes the seed, and --scale multiplies every time limit.

fronts.tsv has fronts of makespan, workload and largest workload. The proved ones were
enumerated with CP-SAT. The public ones join the points of Kefalas and others (2019),
dietmarwo/fast-cma-es and luishpmendes/mofjssp: a floor, not the state of the art.
"""

import argparse
import csv
import tempfile
from collections import defaultdict
from pathlib import Path
from statistics import mean

from speed import solve

import dmvo
from dmvo.catalogue.catalog import catalog
from dmvo.catalogue.fetch import find
from dmvo.experiment.indicators import Normaliser, coverage
from dmvo.problem.front import undominated
from dmvo.problem.generator import generate, generate_factory

LOADS = "makespan", "workload", "max_workload"


def known(basis):
    fronts = defaultdict(list)
    with Path(__file__).with_suffix(".tsv").open() as file:
        for row in csv.DictReader(file, delimiter="\t"):
            if row["basis"] == basis:
                fronts[row["name"]].append([int(row[name]) for name in LOADS])
    return dict(sorted(fronts.items()))


def search(name, seconds, options, algorithm="dmvo-ts"):
    limit = seconds * options.scale
    instance, _ = find(name)
    return dmvo.solve_front(
        instance, LOADS, algorithm, seed=options.seed, time_limit=limit, workers=2
    )


def points(front):
    return [list(point.objectives.values()) for point in front]


def against_known(basis, seconds, options):
    matched, total, gaps = 0, 0, []
    for name, theirs in known(basis).items():
        ours, best = points(search(name, seconds, options)), catalog()[name].upper_bound
        count = round(coverage(ours, theirs) * len(theirs))
        matched, total = matched + count, total + len(theirs)
        gaps.append(100 * (ours[0][0] / best - 1))
        print(
            f"{name}: {count} of {len(theirs)} matched or dominated by {len(ours)} points, "
            f"shortest makespan {ours[0][0]} against {best}",
            flush=True,
        )
    print(
        f"{basis}: {matched} of {total} points ({100 * matched / total:.1f} %), "
        f"shortest makespan {mean(gaps):.2f} % above the best known"
    )


def hypervolume(options):
    """At 10 s each, and at the evaluations that nsga2 has made by then."""
    algorithms = "dmvo-ts", "mo-dmvo", "nsga2"
    print("| Instance |", *(f"{a} |" for a in algorithms), "Evaluations |", end=" ")
    print(*(f"{a} at those |" for a in algorithms[:2]))
    for name in (f"mk{number:02}" for number in range(1, 11)):
        fronts = [search(name, 10, options, algorithm) for algorithm in algorithms]
        equal = fronts[-1].evaluations
        found = [*map(points, fronts)] + [
            within(name, algorithm, equal, options) for algorithm in algorithms[:2]
        ]
        normaliser = Normaliser(found)
        volumes = [f"{normaliser.hypervolume(one):.3f}" for one in found]
        print("|", " | ".join([name, *volumes[:3], f"{equal:,}", *volumes[3:]]), "|", flush=True)


def within(name, algorithm, evaluations, options):
    """Both plan by their budget, so it must fit. mo-dmvo's iterations vary in their cost."""
    instance, iterations = find(name)[0], evaluations if algorithm == "dmvo-ts" else 10
    while True:
        front = dmvo.solve_front(
            instance, LOADS, algorithm, seed=options.seed, iterations=iterations, workers=2
        )
        if front.evaluations >= evaluations or front.complete:
            arrived = [one.values for one in front.trace if one.evaluations <= evaluations]
            return [arrived[place] for place in undominated(arrived)]
        iterations = iterations * evaluations // front.evaluations + 1


def large(options):
    shops = {
        ",".join(LOADS): generate(250, 20, 20, seed=250),
        "makespan,tardiness,energy": generate_factory(1000, 40, seed=1),
    }
    with tempfile.TemporaryDirectory() as folder:
        for objectives, instance in shops.items():
            path = Path(folder, "shop.json")
            path.write_text(instance.to_json())
            budget = "--time-limit", 60 * options.scale, "--workers", 2, "--seed", options.seed
            found, seconds, megabytes = solve(path, "--front", objectives, *budget)
            print(
                f"{len(instance.operations)} operations, {objectives}: {len(found['front'])} "
                f"points, searched {found['seconds']:.1f} s of {seconds:.1f} s, {megabytes:.0f} MB"
            )


PARTS = {
    "proved": lambda options: against_known("proved", 10, options),
    "public": lambda options: against_known("public", 30, options),
    "hypervolume": hypervolume,
    "large": large,
}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", choices=[[], *PARTS])
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--scale", type=float, default=1)
    arguments = parser.parse_args()
    for part in arguments.parts or PARTS:
        PARTS[part](arguments)
