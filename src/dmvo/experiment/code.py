"""Which code makes a run, and whether a run that other code has made still stands."""

from dmvo import __version__
from dmvo.experiment import plugins
from dmvo.experiment.plan import PlannedAlgorithm, digest
from dmvo.search.algorithms import ALGORITHMS


def code_hashes(name: str) -> tuple[str, str | None]:
    """An algorithm's `source_hash` and `own_hash`, as its source is now."""
    own, ours = plugins.hashes(name) if ":" in name else (None, ALGORITHMS[name].source_hash)
    return digest([__version__, ours, own])[:16], own


def code_of(algorithm: PlannedAlgorithm) -> dict[str, str]:
    """As a record states it."""
    own = {"own_hash": algorithm.own_hash} if algorithm.own_hash else {}
    return {"dmvo": __version__, "source_hash": algorithm.source_hash, **own}
