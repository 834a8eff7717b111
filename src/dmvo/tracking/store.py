"""Opens the MLflow store and an experiment in it, and tells whether it is up to date."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from dmvo.problem.errors import DmvoError
from dmvo.tracking import address, ownership, sqlite_store

if TYPE_CHECKING:
    from mlflow import MlflowClient

# The scheme of artifacts logged through `mlflow server`, which only the server resolves.
SERVED = "mlflow-artifacts"
# Tells the UI that these are training runs, not traces of generative AI.
_KIND = {"mlflow.experimentKind": "custom_model_development"}
_DEFAULT_SETTINGS = {
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "1",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "12",
    "MLFLOW_LOGGING_LEVEL": "CRITICAL",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
}


@contextmanager
def connection() -> Iterator["MlflowClient"]:
    """A client. Whatever goes wrong while it is in use becomes one message."""
    uri = address.tracking_uri()
    address.require_reachable(uri)
    os.environ.update(_DEFAULT_SETTINGS | dict(os.environ), MLFLOW_DISABLE_TELEMETRY="true")
    if address.is_server(uri) and (login := address.credentials(uri)):
        os.environ.update(MLFLOW_TRACKING_USERNAME=login[0], MLFLOW_TRACKING_PASSWORD=login[1])
    from mlflow import MlflowClient

    file = address.sqlite_file(uri)
    try:
        with sqlite_store.our_turn(file) if file else nullcontext():
            if file and address.is_local(uri):
                sqlite_store.follow_move(file)
            yield MlflowClient(address.public(uri) if address.is_server(uri) else uri)
    except DmvoError:
        raise
    except Exception as error:  # MLflow lets the errors of its database and network through
        if "mlflow db upgrade" in str(error) and not address.is_server(uri):
            raise sqlite_store.outdated(address.public(uri)) from None
        cause = address.redacted(str(error), uri).strip().split("\n")[0][:300]
        raise DmvoError(
            f"Logging to MLflow at {address.public(uri)} failed: {cause}. {address.CATCH_UP}"
        ) from None


@contextmanager
def unless(code: str) -> Iterator[list[Exception]]:
    """Catches MLflow's errors of that code, in the list that it gives."""
    caught: list[Exception] = []
    try:
        yield caught
    except Exception as error:
        # A server's refusal under basic auth is plain text, from which MLflow takes no code.
        denied = code == "PERMISSION_DENIED" and "error code 403" in str(error)
        if not (denied or getattr(error, "error_code", None) == code):
            raise
        caught.append(error)


def open_experiment(client: "MlflowClient", name: str) -> Any:
    if client.get_experiment_by_name(name) is None:
        file = address.sqlite_file(address.tracking_uri())
        location = (
            (file.parent / sqlite_store.ARTIFACTS / name).resolve().as_uri() if file else None
        )
        # Another folder may be faster.
        with unless("RESOURCE_ALREADY_EXISTS"):
            client.create_experiment(name, location, _KIND)
    experiment = client.get_experiment_by_name(name)
    if experiment.lifecycle_stage != "active":
        client.restore_experiment(experiment.experiment_id)
    return experiment


def experiment_names(experiment: str) -> tuple[str, str]:
    """The second is for a server on which the first is another user's."""
    return experiment, f"{experiment} ({ownership.folder_id()})"


def state_tag() -> str:
    """The experiment's tag for the token of this folder's last complete logging."""
    return f"dmvo.state.{ownership.folder_id()}"


def is_logged(experiment: str, token: str) -> bool:
    """Whether the store still holds the logging that gave this token. It changes nothing."""
    uri = address.tracking_uri()
    if file := address.sqlite_file(uri):
        found, location = sqlite_store.experiment_tag(file, experiment, state_tag()) or ("", "")
        folder = folder_of(location)
        ours = sqlite_store.ARTIFACTS.resolve()
        has_moved = folder and address.is_local(uri) and not folder.resolve().is_relative_to(ours)
        return found == token and not has_moved and not (folder and not folder.exists())
    with connection() as client:
        for name in experiment_names(experiment):
            with unless("PERMISSION_DENIED"):
                one = client.get_experiment_by_name(name)
                if one and one.lifecycle_stage == "active" and one.tags.get(state_tag()) == token:
                    return True
    return False


def folder_of(location: str) -> Path | None:
    """Where artifacts lie on this disk, if they are those of a SQLite store."""
    file, parts = address.sqlite_file(address.tracking_uri()), urlsplit(location)
    if not file:
        return None
    if parts.scheme == SERVED:
        return file.parent / sqlite_store.ARTIFACTS / url2pathname(parts.path.lstrip("/"))
    if parts.scheme == "file":
        share = f"//{parts.netloc}" if parts.netloc not in ("", "localhost") else ""
        return Path(url2pathname(share + parts.path))
    # A drive's letter looks like a scheme.
    return Path(location) if len(parts.scheme) <= 1 else None
