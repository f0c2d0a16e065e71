"""What a run of the study depends on, besides its seed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """The notebooks' parameters, and the profile."""

    profile: str
    rossby_radius: float  # m, the interpolator's
    oi_time_scale: float  # days
    map_noise: float = 0.0  # m rms, white, in the two maps at the ends of a gap
    twin: str = "fronts"  # one of `ocean.TWINS`

    @property
    def truths(self) -> int:
        """How many records are simulated, each shifted and disturbed in its own way."""
        return 4 if self.profile == "paper" else 1

    @property
    def training_days(self) -> int:
        """The days of each that are set aside for fitting."""
        return 20 if self.profile == "paper" else 10

    @property
    def scored_days(self) -> int:
        """The days after those, which are scored."""
        return 60 if self.profile == "paper" else 20
