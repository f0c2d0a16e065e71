"""What a run of the study depends on, besides its seed."""

from dataclasses import dataclass

LEADS = 8  # weeks in a long forecast


@dataclass(frozen=True)
class Settings:
    """The notebooks' parameters, and the profile."""

    profile: str
    correlation_km: float  # L_c
    ssh_noise: float  # standard deviation, before the mapping smooths it
    near_km: float  # closer than this, two places count as one

    @property
    def truths(self) -> int:
        """How many independent oceans the whole experiment is run on."""
        return 3 if self.profile == "paper" else 1

    @property
    def lead_in(self) -> int:
        """The weeks that a truth runs before week 0, to forget the spun-up state."""
        return 52 if self.profile == "paper" else 2

    @property
    def weeks(self) -> int:
        """The weeks of assimilation."""
        return 156 if self.profile == "paper" else 18

    @property
    def scored(self) -> range:
        """The last weeks, whose analyses are scored."""
        count = 52 if self.profile == "paper" else 6
        return range(self.weeks - count + 1, self.weeks + 1)

    @property
    def verified(self) -> range:
        """The weeks whose long forecasts are scored. Three truths give as many as the paper has."""
        return self.scored[::3] if self.profile == "paper" else self.scored[2::3]

    @property
    def shown(self) -> range:
        """The weeks whose long forecasts are drawn in Fig. 5."""
        return range(13, self.weeks + 1, 13) if self.profile == "paper" else range(5, 11, 5)
