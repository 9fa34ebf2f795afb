"""Groups of residents whose gains and losses are reported apart."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from geotrans.errors import InputError
from geotrans.model.arrays import Floats, freeze_amounts
from geotrans.model.printing import ShortRepr


@dataclass(frozen=True, eq=False, repr=False)
class Group(ShortRepr):
    """Some of the residents, such as those with no car."""

    name: str
    share: Floats  # of each zone's residents, from 0 to 1

    def __post_init__(self) -> None:
        if (freeze_amounts(self, "share", (None,)) > 1).any():
            raise InputError(f'Group "{self.name}" is more than all the residents of a zone.')


def groups_in(groups: tuple[Group, ...], zones: ArrayLike) -> tuple[Group, ...]:
    """The groups in zones that take after these ones. A new zone, given as -1, takes the mean share."""
    return tuple(
        Group(each.name, np.append(each.share, each.share.mean())[np.asarray(zones)]) for each in groups
    )
