"""The file of a SQLite store: creating it safely, checking it, and mending it after a move."""

import sqlite3
import tempfile
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from pathlib import Path

from filelock import FileLock

from dmvo.io.atomic import write_atomically
from dmvo.problem.errors import DmvoError
from dmvo.problem.terminal import shell_join
from dmvo.tracking import address

ARTIFACTS = Path("mlartifacts")
# All columns with a path to artifacts, in the schemas that `follow_move` was written for.
_PATH_COLUMNS = {"experiments": {"artifact_location"}, "runs": {"artifact_uri"}}


@contextmanager
def our_turn(file: Path) -> Iterator[None]:
    """SQLite takes one writer, and MLflow does not wait its turn, not even to create a store."""
    file.parent.mkdir(parents=True, exist_ok=True)
    with FileLock(f"{file}.lock"):
        if not (file.exists() and file.stat().st_size):
            _create(file)
        _require_current_schema(file)
        yield


def experiment_tag(file: Path, experiment: str, key: str) -> tuple[str, str] | None:
    """The tag of an active experiment, and where that keeps its artifacts.

    It spares every start the import of MLflow. If it finds nothing, the client decides.
    """
    query = (
        "SELECT value, artifact_location FROM experiments JOIN experiment_tags USING "
        "(experiment_id) WHERE name = ? AND key = ? AND lifecycle_stage = 'active'"
    )
    with suppress(sqlite3.Error), _opened(file) as database:
        return database.execute(query, (experiment, key)).fetchone()
    return None


def follow_move(file: Path) -> None:
    """MLflow stores absolute paths, and has no call that changes them."""
    with _opened(file) as database:
        for table, known in _PATH_COLUMNS.items():
            columns = (row[1] for row in database.execute(f"PRAGMA table_info({table})"))
            if {name for name in columns if "artifact" in name} != known:
                return
        query = "SELECT experiment_id, name, artifact_location FROM experiments"
        for experiment, name, old in database.execute(query).fetchall():
            new = (ARTIFACTS / name).resolve().as_uri()
            if old != new and old.endswith(f"/{ARTIFACTS}/{name}"):
                database.execute(
                    "UPDATE experiments SET artifact_location = ? WHERE experiment_id = ?",
                    (new, experiment),
                )
                database.execute(
                    "UPDATE runs SET artifact_uri = replace(artifact_uri, ?, ?) "
                    "WHERE experiment_id = ?",
                    (old, new, experiment),
                )


@contextmanager
def _opened(file: Path) -> Iterator[sqlite3.Connection]:
    """One transaction, in a file that exists."""
    if not file.is_file():
        raise sqlite3.OperationalError(f"there is no file {file}")
    # By its path: SQLite refuses the URI of a network share, which names a host.
    with closing(sqlite3.connect(file, timeout=30)) as database, database:
        yield database


def _create(file: Path) -> None:
    """From a draft: MLflow cannot open a schema whose creation was cut short."""
    from mlflow import MlflowClient

    # MLflow keeps the draft open, so Windows lets us copy it, but neither rename nor delete it.
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        draft = Path(scratch, "draft.db")
        MlflowClient(f"sqlite:///{draft.as_posix()}").search_experiments()
        Path(f"{file}-journal").unlink(missing_ok=True)
        write_atomically(file, draft.read_bytes())


def _require_current_schema(file: Path) -> None:
    """Before MLflow opens it, which would start to migrate some old stores without a backup."""
    import mlflow.store.db_migrations
    from alembic.script import ScriptDirectory

    migrations = ScriptDirectory(mlflow.store.db_migrations.__path__[0])
    with _opened(file) as database:
        tables = database.execute("SELECT name FROM sqlite_master").fetchall()
        query = "SELECT version_num FROM alembic_version"
        found = database.execute(query).fetchone() if ("alembic_version",) in tables else None
    if not found or found[0] == migrations.get_current_head():
        return
    uri = address.public(address.tracking_uri())
    if found[0] in (script.revision for script in migrations.walk_revisions()):
        raise outdated(uri)
    raise DmvoError(f"A newer MLflow has made {uri}: run `pip install -U mlflow`.")


def outdated(uri: str) -> DmvoError:
    return DmvoError(
        f"An older MLflow has made {uri}. Back it up, and run "
        f"`mlflow db upgrade {shell_join(uri)}`. {address.CATCH_UP}"
    )
