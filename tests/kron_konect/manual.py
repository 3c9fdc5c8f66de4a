"""The manual's tables of numeric input registers, by its own numbers."""


def _rows(first, step, keys):
    return {key: first + step * index for index, key in enumerate(keys.split())}


_INSTANTANEOUS = """
    voltage voltage_l1_l2 voltage_l2_l3 voltage_l3_l1 voltage_l1 voltage_l2 voltage_l3
    current current_neutral current_l1 current_l2 current_l3
    frequency_l1 frequency_l2 frequency_l3 frequency_iec
    active_power active_power_l1 active_power_l2 active_power_l3
    reactive_power reactive_power_l1 reactive_power_l2 reactive_power_l3
    apparent_power apparent_power_l1 apparent_power_l2 apparent_power_l3
    power_factor power_factor_l1 power_factor_l2 power_factor_l3
    displacement_power_factor displacement_power_factor_l1
    displacement_power_factor_l2 displacement_power_factor_l3
    voltage_unbalance k_factor_l1 k_factor_l2 k_factor_l3
"""
_THD = """
    thd_voltage_l1 thd_voltage_l2 thd_voltage_l3
    thd_current_l1 thd_current_l2 thd_current_l3
    thd_group_voltage_l1 thd_group_voltage_l2 thd_group_voltage_l3
    thd_group_current_l1 thd_group_current_l2 thd_group_current_l3
"""


def _with(suffix, keys):
    return " ".join(key + suffix for key in keys.split())


INSTANTANEOUS = _rows(30003, 2, _INSTANTANEOUS)
ENERGIES_AND_DEMANDS = _rows(
    30201,
    2,
    """active_energy_import reactive_energy_import
    active_energy_export reactive_energy_export
    active_demand_max active_demand apparent_demand_max apparent_demand""",
)
PLAIN = {
    **INSTANTANEOUS,
    **_rows(31003, 2, _with("_min", _INSTANTANEOUS)),
    **_rows(32003, 2, _with("_max", _INSTANTANEOUS)),
    **_rows(30095, 2, "pulse_count_1 pulse_count_2 pulse_count_3"),
    "hour_meter": 30161,
    **ENERGIES_AND_DEMANDS,
    **_rows(33501, 1, "tcp_connections tcp_connections_max"),
    **_rows(33503, 1, "http_connections modbus_tcp_connections"),
    **_rows(39001, 2, "temperature temperature_adc"),
    **_rows(39021, 2, "analog_input_1 analog_input_1_adc"),
    **_rows(39025, 2, "analog_input_2 analog_input_2_adc"),
    **_rows(
        39601,
        2,
        """solar_energy_import solar_energy_export solar_energy_remaining
        solar_energy_daily_average solar_energy_cycle_average
        solar_energy_cycle_1 solar_energy_cycle_2 solar_energy_cycle_3""",
    ),
    "solar_cutoffs": 39721,
}
IN_TENTHS = {
    **_rows(30131, 1, "pulse_width_1 pulse_width_2 pulse_width_3"),
    **_rows(33001, 1, _THD),
    **_rows(33201, 1, _with("_min", _THD)),
    **_rows(33401, 1, _with("_max", _THD)),
}
