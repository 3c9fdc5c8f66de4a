"""The measures, by the names that the command line takes."""

# A module, its function, and that function's leading arguments. They are imported
# only in Home Assistant's own environment.
SPEED = {
    "poll": ("speed.polls", "one_poll"),
    "bus": ("speed.polls", "full_bus"),
    "records": ("speed.records", "over_rtu"),
    "first-day": ("speed.records", "first_day"),
    "memory": ("speed.records", "full_memory"),
    "archive": ("speed.archives", "growth"),
    "export": ("speed.archives", "wide_export"),
    "reprice": ("speed.prices", "repricing"),
    "summary": ("speed.answers", "summaries"),
    "calendar": ("speed.supply", "month_of_events"),
    "bill": ("speed.bills", "bill_and_advice"),
    "split": ("speed.site", "split"),
    "aneel": ("speed.aneel", "whole_file"),
    "sda": ("speed.conditioners", "sda_commands"),
    "acf": ("speed.conditioners", "acf_commands"),
    "idle": ("speed.conditioners", "idle_rows"),
}
SOAKS = {
    "soak-sda": ("soak.report", "soak", "SDA"),
    "soak-acf": ("soak.report", "soak", "ACF"),
    "soak-konect": ("soak.report", "soak", "Konect"),
}
ROWS: dict[str, tuple[str, ...]] = {**SPEED, **SOAKS}
# Load cannot change their figures, so they run side by side.
UNTIMED = {"idle", *SOAKS}
