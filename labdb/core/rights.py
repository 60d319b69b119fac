"""Who may do what."""

from dataclasses import dataclass
from typing import Literal, get_args

from labdb.core.errors import LabdbError

# Each role may do all that those before it may.
Role = Literal["viewer", "technician", "researcher", "administrator"]
ROLES: tuple[Role, ...] = get_args(Role)
ABILITIES: dict[Role, str] = {
    "viewer": "Looks at studies, analyses them and downloads.",
    "technician": "What a viewer does, and imports and corrects results and drafts reports.",
    "researcher": "What a technician does, and plans, saves analyses, runs SQL, locks studies and issues reports.",
    "administrator": "Everything, which includes accounts, the letterhead and unlocking studies.",
}

ACCOUNT_NAME = "[a-z][a-z0-9._-]{0,31}"


class NotAllowedError(LabdbError):
    """The user's role does not allow this."""


@dataclass(frozen=True)
class Actor:
    """The person on whose behalf labdb works."""

    name: str
    role: Role

    def may(self, role: Role) -> bool:
        return ROLES.index(self.role) >= ROLES.index(role)

    def require(self, role: Role) -> None:
        if not self.may(role):
            raise NotAllowedError(
                f"This takes the role of {role}, and {self.name} is a {self.role}. Ask an administrator."
            )
