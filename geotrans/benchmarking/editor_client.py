"""Talks to a running editor over HTTP, as its page does."""

import json
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from http.client import HTTPConnection
from typing import Any
from urllib.parse import urlsplit

from geotrans.errors import InputError

Json = dict[str, Any]
_PATIENCE_SECONDS = 600.0  # a first run compiles the kernels


@dataclass(eq=False)
class EditorClient:
    address: str  # as `geotrans edit` prints it
    scenario: int | None = None
    state: Json = field(default_factory=dict)
    networks: dict[str, list[Json]] = field(default_factory=dict)
    _shapes: dict[str, int] = field(default_factory=dict)  # how many routes and edges it has been sent

    def post(self, path: str, **body: Any) -> Json:
        """The answer. A refusal raises InputError, with the reason."""
        parts = urlsplit(self.address)
        connection = HTTPConnection(parts.netloc, timeout=_PATIENCE_SECONDS)
        view = {"scenario": self.scenario, "known": list(self.networks)[-8:], **self._shapes}
        try:
            text = json.dumps({"view": view, "scenario": self.scenario, **body})
            connection.request("POST", f"/{path}?{parts.query}", text.encode())
            answer = json.loads(connection.getresponse().read())
        finally:
            connection.close()
        if "refused" in answer:
            raise InputError(answer["refused"])
        if state := answer.get("state"):
            self.state, self.scenario = state, state["scenario"]["id"]
            self.networks |= state["networks"]
            self._shapes["routes"] = state["routes"]["first"] + len(state["routes"]["items"])
            self._shapes["edges"] = state["edges"]["first"] + len(state["edges"]["lengths"])
        return answer

    def act(self, action: str, **body: Any) -> Json:
        """Take an action on the scenario as this client last saw it."""
        seen = self.state or self.post("state")["state"]
        return self.post(action, revision=seen["scenario"]["revision"], **body)

    def wait(self, until: Callable[[Json], Any]) -> Json:
        """The first state that meets a condition."""
        deadline, state = time.monotonic() + _PATIENCE_SECONDS, self.post("state")["state"]
        while not until(state):
            if time.monotonic() > deadline:
                raise TimeoutError("The editor did not finish its work.")
            state = self.post("state", seen=state["version"])["state"]
        return state

    def settled_score(self, of: str = "scenario") -> Json:
        """The figures of the "scenario" or of the "advice", once no better ones are to come."""

        def is_final(state: Json) -> bool:
            score = state[of]["score"]
            return bool(score and (score["stage"] == "timetable" or score["error"]))

        return self.wait(is_final)[of]["score"]

    def finished_advice(self) -> Json:
        return self.wait(lambda state: state["advice"]["status"] != "running")["advice"]
