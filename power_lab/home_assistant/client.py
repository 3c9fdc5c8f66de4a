"""A small client for Home Assistant's REST and WebSocket interfaces."""

import asyncio
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import aiohttp

from power_lab.errors import LabError

_ENTRIES = "/api/config/config_entries/entry"
_FLOWS = "/api/config/config_entries/flow"
_OPTIONS_FLOWS = "/api/config/config_entries/options/flow"

type _Answer = str | Mapping[str, Any]


class ApiError(LabError):
    """Home Assistant refused a request."""


@dataclass(frozen=True)
class Login:
    """The name and password of Home Assistant's first user."""

    username: str
    password: str


class Client:
    """Talks to one Home Assistant as its first user."""

    def __init__(self, session: aiohttp.ClientSession, url: str) -> None:
        """Use a session that the caller closes."""
        self._session = session
        self._url = url
        self._client_id = f"{url}/"
        self._headers: dict[str, str] = {}
        # As /auth/token returned them, which is also how the frontend stores them.
        self.tokens: dict[str, Any] = {}

    async def sign_in(self, login: Login) -> None:
        """Get an access token, creating the user on a new installation."""
        form = {
            "client_id": self._client_id,
            "username": login.username,
            "password": login.password,
        }
        try:
            user = form | {"name": login.username.title(), "language": "en"}
            code = (await self.post("/api/onboarding/users", user))["auth_code"]
        except ApiError:
            code = await self._log_in(form)
        self.tokens = await self._request(
            "POST",
            "/auth/token",
            data={
                "grant_type": "authorization_code",
                "code": code,
                "client_id": self._client_id,
            },
        )
        self._headers = {"Authorization": f"Bearer {self.tokens['access_token']}"}

    async def _log_in(self, form: Mapping[str, str]) -> str:
        flow = await self.post(
            "/auth/login_flow",
            {
                "client_id": self._client_id,
                "redirect_uri": self._client_id,
                "handler": ["homeassistant", None],
            },
        )
        step = await self.post(f"/auth/login_flow/{flow['flow_id']}", form)
        if step["type"] != "create_entry":
            raise LabError(f"Home Assistant refused the password of {form['username']}")
        return str(step["result"])

    async def get(self, path: str) -> Any:
        """Read from the REST interface."""
        return await self._request("GET", path)

    async def post(self, path: str, body: Mapping[str, Any]) -> Any:
        """Write to the REST interface."""
        return await self._request("POST", path, json=body)

    async def _request(self, method: str, path: str, **arguments: Any) -> Any:
        async with self._session.request(
            method, self._url + path, headers=self._headers, **arguments
        ) as response:
            if not response.ok:
                raise ApiError(f"{method} {path}: {await response.text()}")
            return await response.json()

    async def command(self, command: str, /, **fields: Any) -> Any:
        """Send one WebSocket command and return its result."""
        url = f"{self._url}/api/websocket"
        async with self._session.ws_connect(url, max_msg_size=0) as socket:
            await socket.receive_json()
            token = self.tokens["access_token"]
            await socket.send_json({"type": "auth", "access_token": token})
            await socket.receive_json()
            await socket.send_json({"id": 1, "type": command, **fields})
            reply = await socket.receive_json()
        if not reply["success"]:
            raise ApiError(f"{command}: {reply['error']['message']}")
        return reply["result"]

    async def call(
        self, action: str, /, *, return_response: bool = False, **data: Any
    ) -> Any:
        """Perform an action such as `switch.turn_on`, and return its response."""
        domain, service = action.split(".")
        result = await self.command(
            "call_service",
            domain=domain,
            service=service,
            service_data=data,
            return_response=return_response,
        )
        return result.get("response")

    async def state(self, entity_id: str) -> str:
        """Return an entity's state."""
        return str((await self.get(f"/api/states/{entity_id}"))["state"])

    async def entities(self, entry_id: str) -> dict[str, dict[str, Any]]:
        """Return a config entry's registry entries by key, such as `block_1`."""
        return {
            entity["unique_id"].partition("_")[2]: entity
            for entity in await self.command("config/entity_registry/list")
            if entity["config_entry_id"] == entry_id
        }

    async def enable(self, entity_id: str) -> None:
        """Enable an entity. It appears when its entry is next loaded."""
        await self.command(
            "config/entity_registry/update", entity_id=entity_id, disabled_by=None
        )

    async def device_id(self, entry_id: str) -> str:
        """Return the id of a config entry's device."""
        return str(next(iter((await self.entities(entry_id)).values()))["device_id"])

    async def statistics(self, statistic_id: str) -> list[dict[str, Any]]:
        """Return all the hours of a long-term statistic, oldest first."""
        found = await self.command(
            "recorder/statistics_during_period",
            start_time="2000-01-01T00:00:00Z",
            statistic_ids=[statistic_id],
            period="hour",
        )
        return list(found.get(statistic_id, ()))

    async def entries(self, domain: str) -> list[dict[str, Any]]:
        """Return an integration's config entries."""
        return list(await self.command("config_entries/get", domain=domain))

    async def add_entry(self, domain: str, *answers: _Answer) -> str:
        """Walk a config flow and return the new entry's id.

        Each answer is a menu option or the fields of a form.
        """
        step = await self._walk(_FLOWS, domain, answers)
        return str(step["result"]["entry_id"])

    async def set_options(self, entry_id: str, *answers: _Answer) -> None:
        """Walk an entry's options flow."""
        await self._walk(_OPTIONS_FLOWS, entry_id, answers)

    async def remove_entry(self, entry_id: str) -> None:
        """Delete a config entry."""
        await self._request("DELETE", f"{_ENTRIES}/{entry_id}")

    async def _walk(
        self,
        flows: str,
        handler: str,
        answers: tuple[_Answer, ...],
    ) -> Any:
        step = await self.post(flows, {"handler": handler})
        path = f"{flows}/{step['flow_id']}"
        for answer in answers:
            if step["type"] not in ("form", "menu") or step.get("errors"):
                break
            body = {"next_step_id": answer} if isinstance(answer, str) else answer
            step = await self.post(path, body)
            while step["type"] in ("progress", "progress_done"):
                await asyncio.sleep(0.2)
                step = await self.get(path)
        if step["type"] != "create_entry":
            cause = step.get("errors") or step.get("reason") or step.get("step_id")
            raise ApiError(f"The flow of {handler} stopped at: {cause}")
        return step
