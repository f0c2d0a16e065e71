"""The notebooks' parameters, and the sizes that each profile gives the experiments."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Settings:
    """The notebooks' parameters, and the profile. A cycle is one eddy turnover."""

    profile: str
    noise_share: float  # the noise's kinetic energy, as a share of the flow's
    other_drag: float  # times the true drag, for a wrong climatology

    @property
    def lead_in(self) -> float:
        """The model time in which the spun-up state, once disturbed, becomes this seed's own."""
        return 20.0 if self.profile == "paper" else 3.0

    @property
    def training_cycles(self) -> int:
        """The cycles that give the climatology."""
        return 1000 if self.profile == "paper" else 120

    @property
    def settling_cycles(self) -> int:
        """The cycles after those, in which the filters settle."""
        return 100 if self.profile == "paper" else 15

    @property
    def scored_cycles(self) -> int:
        """The last cycles, which are scored."""
        return 400 if self.profile == "paper" else 60

    @property
    def other_drag_cycles(self) -> int:
        """The cycles that give the wrong climatology."""
        return 300 if self.profile == "paper" else 40

    @property
    def repeats(self) -> int:
        """The runs of each filter, with fresh noise, that are averaged."""
        return 10 if self.profile == "paper" else 2
