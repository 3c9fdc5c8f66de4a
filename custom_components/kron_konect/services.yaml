export_mass_memory:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    start:
      example: '2026-12-01'
      selector:
        datetime:
    end:
      example: 2026-12-25 14:30
      selector:
        datetime:
    format:
      default: csv
      selector:
        select:
          translation_key: format
          options:
            - csv
            - csv_semicolon

rebuild_statistics:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    confirm:
      required: true
      default: false
      selector:
        boolean:

set_tariff:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    # Prices are text: a browser's number box can read 0,95 as 95.
    price:
      example: 0.66447
      selector:
        text:
    peak_price:
      example: 1.62479
      selector:
        text:
    shoulder_price:
      example: 1.05341
      selector:
        text:
    peak_start:
      example: '18:00'
      selector:
        time:
    peak_minutes:
      selector:
        number:
          min: 1
          max: 720
          unit_of_measurement: min
          mode: box
    shoulder_minutes:
      selector:
        number:
          min: 0
          max: 360
          unit_of_measurement: min
          mode: box
    shoulder_before:
      selector:
        number:
          min: 0
          max: 360
          unit_of_measurement: min
          mode: box
    shoulder_after:
      selector:
        number:
          min: 0
          max: 360
          unit_of_measurement: min
          mode: box
    surcharge:
      example: 0.01885
      selector:
        text:
    export_price:
      example: 0.5
      selector:
        text:
    holidays:
      example: 25 Jan, 2026-07-09
      selector:
        text:
    since:
      example: '2026-12-01'
      selector:
        datetime:
    te:
      example: 0.26162
      selector:
        text:
    tusd:
      example: 0.43754
      selector:
        text:
    peak_te:
      example: 0.38808
      selector:
        text:
    peak_tusd:
      example: 1.02746
      selector:
        text:
    shoulder_te:
      example: 0.2472
      selector:
        text:
    shoulder_tusd:
      example: 0.65
      selector:
        text:
    icms:
      example: 18
      selector:
        text:
    pis:
      example: 0.91
      selector:
        text:
    cofins:
      example: 4.15
      selector:
        text:
    flags:
      selector:
        boolean:
    minimum:
      example: 50
      selector:
        text:
    lighting:
      example: 10.8
      selector:
        text:
    reading_day:
      example: 8
      selector:
        text:
    contracted_demand:
      example: 260
      selector:
        text:
    demand_price:
      example: 17.58
      selector:
        text:
    peak_contracted_demand:
      example: 100
      selector:
        text:
    peak_demand_price:
      example: 45.2
      selector:
        text:
    reactive_price:
      example: 0.25859
      selector:
        text:
    net_metering:
      selector:
        select:
          translation_key: net_metering
          options: [gd1, gd2]
    fio_b:
      example: 0.21
      selector:
        text:
    credit_refunds_icms:
      selector:
        select:
          translation_key: credit_refunds_icms
          options: [all, te, none]
    other_prices:
      selector:
        object:

get_tariffs:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect

remove_tariff:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    tariff_id:
      required: true
      example: 2
      selector:
        number:
          min: 1
          mode: box

get_summary:
  fields: &summary_fields
    device_id: &summary_device
      required: true
      selector:
        device:
          integration: kron_konect
    start: &summary_start
      required: true
      example: '2026-11-01'
      selector:
        datetime:
    end: &summary_end
      required: true
      example: '2026-12-01'
      selector:
        datetime:
    tariff:
      example: '{"price": 0.66447, "peak_price": 1.62479, "peak_start": "18:00"}'
      selector:
        object:
    nominal_voltage: &summary_nominal
      example: 127
      selector:
        number:
          min: 50
          unit_of_measurement: V
          mode: box
    voltage_limits: &summary_limits
      example: '{"drp": 3, "drc": 0.5}'
      selector:
        object:

create_report:
  fields: *summary_fields

create_complaint:
  fields:
    device_id: *summary_device
    start: *summary_start
    end: *summary_end
    nominal_voltage: *summary_nominal
    voltage_limits: *summary_limits
    language:
      selector:
        language:
          languages: [pt-BR, en]

sync_mass_memory:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect

get_harmonics:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect

scan_bus:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect

add_to_energy_dashboard:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    role:
      required: true
      selector:
        select:
          translation_key: role
          options:
            - grid
            - solar
            - device
            - site

get_settings:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    group:
      required: true
      selector:
        select:
          translation_key: group
          options:
            - measurement
            - serial
            - ethernet
            - wifi
            - bluetooth
            - time
            - mqtt
            - lora
            - solar

set_settings:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    group:
      required: true
      selector:
        select:
          translation_key: group
          options:
            - measurement
            - serial
            - ethernet
            - wifi
            - bluetooth
            - time
            - mqtt
            - lora
            - solar
    settings:
      required: true
      example: 'current_ratio: 40'
      selector:
        object:
    confirm:
      required: true
      default: false
      selector:
        boolean:

configure_logging:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    interval:
      required: true
      example: 15
      selector:
        number:
          min: 0
          max: 540
          mode: box
          unit_of_measurement: min
    quantities:
      selector:
        select:
          multiple: true
          translation_key: quantity
          options:
            - voltage
            - voltage_l1_l2
            - voltage_l2_l3
            - voltage_l3_l1
            - voltage_l1
            - voltage_l2
            - voltage_l3
            - current
            - current_neutral
            - current_l1
            - current_l2
            - current_l3
            - frequency_l1
            - frequency_l2
            - frequency_l3
            - frequency_iec
            - active_power
            - active_power_l1
            - active_power_l2
            - active_power_l3
            - reactive_power
            - reactive_power_l1
            - reactive_power_l2
            - reactive_power_l3
            - apparent_power
            - apparent_power_l1
            - apparent_power_l2
            - apparent_power_l3
            - power_factor
            - power_factor_l1
            - power_factor_l2
            - power_factor_l3
            - displacement_power_factor
            - displacement_power_factor_l1
            - displacement_power_factor_l2
            - displacement_power_factor_l3
            - voltage_unbalance
            - k_factor_l1
            - k_factor_l2
            - k_factor_l3
            - pulse_count_1
            - pulse_count_2
            - pulse_count_3
            - input_1
            - input_2
            - input_3
            - output_1
            - output_2
            - pulse_width_1
            - pulse_width_2
            - pulse_width_3
            - load_status
            - hour_meter
            - active_energy_import
            - reactive_energy_import
            - active_energy_export
            - reactive_energy_export
            - active_demand_max
            - active_demand
            - apparent_demand_max
            - apparent_demand
            - thd_voltage_l1
            - thd_voltage_l2
            - thd_voltage_l3
            - thd_current_l1
            - thd_current_l2
            - thd_current_l3
            - thd_group_voltage_l1
            - thd_group_voltage_l2
            - thd_group_voltage_l3
            - thd_group_current_l1
            - thd_group_current_l2
            - thd_group_current_l3
    mode:
      selector:
        select:
          translation_key: mode
          options:
            - circular
            - linear
    change_feed:
      default: false
      selector:
        boolean:
    discard_unread:
      default: false
      selector:
        boolean:
    confirm:
      required: true
      default: false
      selector:
        boolean:

reset_counter:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    counter:
      required: true
      selector:
        select:
          translation_key: counter
          options:
            - active_energy_import
            - active_energy_export
            - reactive_energy_import
            - reactive_energy_export
            - active_demand
            - apparent_demand
            - active_demand_max
            - apparent_demand_max
            - pulse_count_1
            - pulse_count_2
            - pulse_count_3
            - hour_meter
            - all
    confirm:
      required: true
      default: false
      selector:
        boolean:

erase_mass_memory:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    discard_unread:
      default: false
      selector:
        boolean:
    confirm:
      required: true
      default: false
      selector:
        boolean:

factory_reset:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    confirm:
      required: true
      default: false
      selector:
        boolean:

replace_meter:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    confirm:
      required: true
      default: false
      selector:
        boolean:

set_address:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    unit_id:
      required: true
      selector:
        number:
          min: 1
          max: 247
          mode: box
    confirm:
      required: true
      default: false
      selector:
        boolean:

get_bill:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    previous_reading:
      example: '2026-09-09'
      selector:
        date:
    reading:
      example: '2026-10-08'
      selector:
        date:
    tariff:
      example: '{te: 0.2902, tusd: 0.44925, icms: 18}'
      selector:
        object:
    printed:
      example: '{import: 386, total: 353.29}'
      selector:
        object:

print_bill:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    previous_reading:
      example: '2026-09-09'
      selector:
        date:
    reading:
      example: '2026-10-08'
      selector:
        date:
    tariff:
      example: '{te: 0.2902, tusd: 0.44925, icms: 18}'
      selector:
        object:
    printed:
      example: '{import: 386, total: 353.29}'
      selector:
        object:

close_bill:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    previous_reading:
      example: '2026-09-09'
      selector:
        date:
    reading:
      example: '2026-10-08'
      selector:
        date:
    tariff:
      example: '{te: 0.2902, tusd: 0.44925, icms: 18}'
      selector:
        object:
    printed:
      example: '{import: 386, total: 353.29}'
      selector:
        object:

reopen_bill:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    reading:
      required: true
      example: '2026-10-08'
      selector:
        date:

get_bills:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect

get_advice:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    tariff:
      example: '{te: 0.2902, tusd: 0.44925, icms: 18}'
      selector:
        object:

import_tariffs:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    distributor:
      required: true
      example: CEMIG-D
      selector:
        text:
    subgroup:
      required: true
      selector:
        select:
          options: [B1, B2, B3, A4, A3a, A3, A2, A1, AS]
    modality:
      required: true
      selector:
        select:
          translation_key: aneel_modality
          options: [conventional, white, green, blue]
    file:
      example: tarifas.csv
      selector:
        text:
    keep_current:
      selector:
        boolean:
    since:
      example: '2026-12-01'
      selector:
        datetime:
    peak_start:
      example: '18:00'
      selector:
        time:
    contracted_demand:
      example: 260
      selector:
        text:
    peak_contracted_demand:
      example: 100
      selector:
        text:

set_site:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    members:
      required: true
      selector:
        object:
          multiple: true
          label_field: device_id
          description_field: name
          translation_key: members
          fields:
            device_id:
              required: true
              selector:
                device:
                  integration: kron_konect
            role:
              selector:
                select:
                  translation_key: member_role
                  options:
                    - tenant
                    - solar
            name:
              selector:
                text:
            share:
              selector:
                text:
            since:
              selector:
                date:
            until:
              selector:
                date:

get_site:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect

split_bill:
  fields:
    device_id:
      required: true
      selector:
        device:
          integration: kron_konect
    previous_reading:
      example: '2026-09-09'
      selector:
        date:
    reading:
      example: '2026-10-08'
      selector:
        date:
    tariff:
      example: '{te: 0.2902, tusd: 0.44925, icms: 18}'
      selector:
        object:
    printed:
      example: '{import: 386, total: 353.29}'
      selector:
        object:
    accept_gaps:
      default: false
      selector:
        boolean:
    format:
      selector:
        select:
          translation_key: format
          options:
            - csv
            - csv_semicolon
