"""A home's deployments on a Prefect server that other homes may share."""

import hashlib
import re
import socket
import time
from typing import Any, cast
from uuid import UUID

from prefect.client.orchestration import SyncPrefectClient
from prefect.client.schemas.filters import (
    DeploymentFilter,
    DeploymentFilterName,
    FlowFilter,
    FlowFilterName,
    FlowRunFilter,
)
from prefect.client.schemas.responses import DeploymentResponse
from prefect.deployments.runner import RunnerDeployment
from prefect.exceptions import ObjectNotFound
from prefect.schedules import Cron
from prefect.states import Crashed
from prefect.types.entrypoint import EntrypointType

from stadf.settings import Settings

from ..backfill import backfill
from ..nightly import nightly
from ..prefect_server.start import PrefectError

_TAG = "stadf-home-"
# Longer than another home takes between finding a name free and taking it.
_SETTLE_SECONDS = 2


class Deployments:
    """A home's two deployments, named after its folder. A second home of that name gets a suffix.

    Two tags say whose a deployment is. The path and the database recognise a home in a new container, and
    the folder's place on this machine one that was renamed or given another database.
    """

    def __init__(self, client: SyncPrefectClient, settings: Settings, database: str) -> None:
        self._client, self._settings = client, settings
        folder = settings.home.stat()
        marks = (f"{settings.home} {database}", f"{socket.gethostname()} {folder.st_dev} {folder.st_ino}")
        self._tags = [_TAG + hashlib.sha256(mark.encode()).hexdigest()[:8] for mark in marks]
        self.name = re.sub(r"[^\w.-]+", "-", settings.home.name) or "stadf"

    def register(self, *, shared: bool) -> tuple[RunnerDeployment, RunnerDeployment]:
        """Create or update both deployments. `shared` means that other homes may use the server too."""
        plain, suffixed = self.name, f"{self.name}-{self._tags[0].removeprefix(_TAG)}"
        found = self._namesakes() if shared else []
        ours = next((deployment.name for deployment in found if self._is_ours(deployment)), None)
        self.name = ours or (suffixed if any(deployment.name == plain for deployment in found) else plain)
        night, fill = self._build()
        self._night = cast(UUID, night.apply())
        if shared and not any(set(deployment.tags) & set(self._tags) for deployment in found):
            time.sleep(_SETTLE_SECONDS)
            if not self._is_ours(self._client.read_deployment(self._night)):
                self.name = suffixed
                night, fill = self._build()
                self._night = cast(UUID, night.apply())
        self._fill = cast(UUID, fill.apply())
        return night, fill

    def start_night(self) -> None:
        self._client.create_flow_run_from_deployment(self._night)

    def verify(self) -> None:
        """Raise if the deployment is gone or taken, since the runner would then poll in vain for ever."""
        try:
            if self._is_ours(self._client.read_deployment(self._night)):
                return
            fate = "was taken over by another home"
        except ObjectNotFound:
            fate = "is gone from the Prefect server"
        raise PrefectError(f"The deployment {nightly.name}/{self.name} {fate}.")

    def unfinished_runs(self) -> set[UUID]:
        """Those that a runner has picked up and not seen to their end."""
        begun = {"state": {"type": {"any_": ["PENDING", "RUNNING", "CANCELLING"]}}}
        chosen = FlowRunFilter.model_validate(begun | {"deployment_id": {"any_": [self._night, self._fill]}})
        return {run.id for run in self._client.read_flow_runs(flow_run_filter=chosen)}

    def mark_crashed(self, run: UUID) -> None:
        state: Any = Crashed(message="`stadf serve` was stopped during this run.")
        self._client.set_flow_run_state(run, state, force=True)

    def _namesakes(self) -> list[DeploymentResponse]:
        found = self._client.read_deployments(
            flow_filter=FlowFilter(name=FlowFilterName(any_=[nightly.name])),
            deployment_filter=DeploymentFilter(name=DeploymentFilterName(like_=self.name)),
        )
        return [one for one in found if re.fullmatch(rf"{re.escape(self.name)}(-[0-9a-f]{{8}})?", one.name)]

    def _is_ours(self, deployment: DeploymentResponse) -> bool:
        if tags := {tag for tag in deployment.tags if tag.startswith(_TAG)}:
            return not tags.isdisjoint(self._tags)
        # An earlier release wrote no tags.
        return deployment.parameters.get("home") == str(self._settings.home)

    def _build(self) -> tuple[RunnerDeployment, RunnerDeployment]:
        common: dict[str, Any] = {
            "name": self.name,
            "tags": self._tags,
            "parameters": {"home": str(self._settings.home)},
            "entrypoint_type": EntrypointType.MODULE_PATH,
        }
        schedule = Cron(self._settings.schedule.cron, timezone="UTC")
        return (
            cast(RunnerDeployment, nightly.to_deployment(schedule=schedule, **common)),
            cast(RunnerDeployment, backfill.to_deployment(**common)),
        )
