"""What a reader chooses for a run of the study."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """The notebooks' parameters, and the profile."""

    profile: str
    correction_size: float  # m rms, of the correction to the mean SSH

    @property
    def twins(self) -> int:
        """How many independent simulations the scores are averaged over."""
        return 6 if self.profile == "paper" else 1
