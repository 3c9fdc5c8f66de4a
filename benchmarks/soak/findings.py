"""What a soak counts."""

from dataclasses import dataclass, field


@dataclass
class Findings:
    """The counts of one family, over all its transports. Lists describe each case."""

    exchanges: int = 0
    faults: int = 0
    values: int = 0
    outages: int = 0
    # These two leave out the actions that met an outage.
    actions: int = 0
    double_presses: int = 0
    failed_actions: int = 0
    records: int = 0
    wrong_values: list[str] = field(default_factory=list)
    # Believed, and explained by the very bit that a fault flipped.
    flipped_states: list[str] = field(default_factory=list)
    flipped_readings: list[str] = field(default_factory=list)
    unasked_writes: list[str] = field(default_factory=list)
    false_confirmations: list[str] = field(default_factory=list)
    tracebacks: list[str] = field(default_factory=list)
    # Seconds from the end of each outage to a new reading.
    recoveries: list[float] = field(default_factory=list)
    memory_growth: int = 0
    task_growth: int = 0
    descriptor_growth: int = 0

    @property
    def failures(self) -> list[str]:
        """Return every case of what must never happen."""
        return [
            *self.wrong_values,
            *self.flipped_states,
            *self.unasked_writes,
            *self.false_confirmations,
            *self.tracebacks,
        ]
