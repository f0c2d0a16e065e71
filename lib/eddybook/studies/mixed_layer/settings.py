"""What a reader chooses for a run of the study."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """The notebooks' parameters, and the profile."""

    profile: str
    correction_size: float  # m rms, of the correction to the mean SSH
    first_gain: float = 0.8  # for the first mode of the flux, in the twin's final run
    other_gain: float = 0.17  # for its other modes

    @property
    def twins(self) -> int:
        """How many independent simulations the scores are averaged over."""
        return 6 if self.profile == "paper" else 1
