"""The [retention] table."""

from typing import Self

from pydantic import Field, model_validator

from gateway.fleet.reasons import Reason
from gateway.section import Section


class RetentionSettings(Section):
    events_days: float = Field(3653, gt=0)
    statuses_days: float = Field(400, gt=0)

    @model_validator(mode="after")
    def _events_outlast_statuses(self) -> Self:
        if self.events_days < self.statuses_days:
            raise ValueError(
                Reason(
                    "settings.events_days_must",
                    "events_days must be at least statuses_days; change one",
                )
            )
        return self
