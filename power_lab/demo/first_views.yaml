# The views that version 0.1.0 of the demo saved, by which it knows them again.
title: Rack
path: rack
type: sections
max_columns: 3
sections:
  - type: grid
    cards:
      - {type: heading, heading: SDA, icon: 'mdi:power-socket'}
      - {type: tile, entity: switch.sda_block_1, name: Block 1, color: green}
      - {type: tile, entity: button.sda_block_1_reset, name: Reset block 1, hide_state: true, color: orange}
      - {type: tile, entity: switch.sda_block_2, name: Block 2, color: green}
      - {type: tile, entity: button.sda_block_2_reset, name: Reset block 2, hide_state: true, color: orange}
      - {type: tile, entity: switch.sda_block_3, name: Block 3, color: green}
      - {type: tile, entity: button.sda_block_3_reset, name: Reset block 3, hide_state: true, color: orange}
      - {type: tile, entity: switch.sda_block_4, name: Block 4, color: green}
      - {type: tile, entity: button.sda_block_4_reset, name: Reset block 4, hide_state: true, color: orange}
      - type: heading
        heading: SDA mains
        icon: mdi:sine-wave
        badges:
          - {type: entity, entity: sensor.sda_frequency}
      - {type: tile, entity: sensor.sda_mains, name: Mains}
      - {type: tile, entity: sensor.sda_voltage, name: Voltage}
      - {type: tile, entity: sensor.sda_power, name: Power}
      - {type: tile, entity: sensor.sda_current, name: Current}
      - {type: tile, entity: sensor.sda_event_count, name: Mains events}
      - {type: tile, entity: sensor.sda_last_event, name: Last event}
  - type: grid
    cards:
      - {type: heading, heading: ACF, icon: 'mdi:power-socket'}
      - {type: tile, entity: switch.acf_bank_1, name: Bank 1, color: green}
      - {type: tile, entity: button.acf_bank_1_reset, name: Reset bank 1, hide_state: true, color: orange}
      - {type: tile, entity: switch.acf_bank_2, name: Bank 2, color: green}
      - {type: tile, entity: button.acf_bank_2_reset, name: Reset bank 2, hide_state: true, color: orange}
      - {type: tile, entity: switch.acf_bank_3, name: Bank 3, color: green}
      - {type: tile, entity: button.acf_bank_3_reset, name: Reset bank 3, hide_state: true, color: orange}
      - {type: tile, entity: switch.acf_bank_4, name: Bank 4, color: green}
      - {type: tile, entity: button.acf_bank_4_reset, name: Reset bank 4, hide_state: true, color: orange}
      - type: heading
        heading: ACF mains
        icon: mdi:sine-wave
        badges:
          - {type: entity, entity: sensor.acf_frequency}
      - {type: tile, entity: sensor.acf_mains, name: Mains}
      - {type: tile, entity: sensor.acf_voltage, name: Voltage}
      - {type: tile, entity: binary_sensor.acf_ground_fault, name: Ground, color: red}
      - {type: tile, entity: binary_sensor.acf_wiring_fault, name: Wiring, color: red}
  - type: grid
    cards:
      - {type: heading, heading: SDA power and timers, icon: 'mdi:timer-outline'}
      - {type: tile, entity: switch.sda_master, name: All blocks, color: green, features: [{type: toggle}], features_position: inline, grid_options: {columns: 12}}
      - type: entities
        entities:
          - {entity: switch.sda_sleep, name: Sleep}
          - {entity: number.sda_sleep_time, name: Sleep after}
          - {entity: switch.sda_power_on_timer, name: Power on daily}
          - {entity: time.sda_power_on_time, name: At}
          - {entity: switch.sda_power_off_timer, name: Power off daily}
          - {entity: time.sda_power_off_time, name: At}
---
title: Meter
path: meter
type: sections
max_columns: 3
sections:
  - type: grid
    cards:
      - {type: heading, heading: Power, icon: 'mdi:flash'}
      - {type: tile, entity: sensor.konect_21000_active_power, name: Active, grid_options: {columns: 12}}
      - {type: tile, entity: sensor.konect_21000_reactive_power, name: Reactive}
      - {type: tile, entity: sensor.konect_21000_apparent_power, name: Apparent}
      - {type: tile, entity: sensor.konect_21000_power_factor, name: Power factor}
      - {type: tile, entity: sensor.konect_21000_active_demand, name: Demand}
      - {type: tile, entity: sensor.konect_21000_active_energy_import, name: Imported}
      - {type: tile, entity: sensor.konect_21000_active_energy_export, name: Exported}
      - {type: heading, heading: Phases, icon: 'mdi:sine-wave'}
      - type: glance
        columns: 3
        show_icon: false
        entities:
          - {entity: sensor.konect_21000_voltage_l1, name: Voltage L1}
          - {entity: sensor.konect_21000_voltage_l2, name: Voltage L2}
          - {entity: sensor.konect_21000_voltage_l3, name: Voltage L3}
          - {entity: sensor.konect_21000_current_l1, name: Current L1}
          - {entity: sensor.konect_21000_current_l2, name: Current L2}
          - {entity: sensor.konect_21000_current_l3, name: Current L3}
          - {entity: sensor.konect_21000_active_power_l1, name: Power L1}
          - {entity: sensor.konect_21000_active_power_l2, name: Power L2}
          - {entity: sensor.konect_21000_active_power_l3, name: Power L3}
  - type: grid
    cards:
      - {type: heading, heading: Quality, icon: 'mdi:waveform'}
      - {type: tile, entity: sensor.konect_21000_frequency_l1, name: Frequency}
      - {type: tile, entity: sensor.konect_21000_voltage_unbalance, name: Unbalance}
      - type: glance
        columns: 3
        show_icon: false
        entities:
          - {entity: sensor.konect_21000_thd_voltage_l1, name: THD V L1}
          - {entity: sensor.konect_21000_thd_voltage_l2, name: THD V L2}
          - {entity: sensor.konect_21000_thd_voltage_l3, name: THD V L3}
          - {entity: sensor.konect_21000_thd_current_l1, name: THD I L1}
          - {entity: sensor.konect_21000_thd_current_l2, name: THD I L2}
          - {entity: sensor.konect_21000_thd_current_l3, name: THD I L3}
      - {type: tile, entity: binary_sensor.konect_21000_problem, name: Meter, color: red}
      - {type: tile, entity: sensor.konect_21000_clock_drift, name: Clock drift}
      - {type: heading, heading: Outputs, icon: 'mdi:electric-switch'}
      - {type: tile, entity: switch.konect_21000_output_1, name: Output 1, color: green}
      - {type: tile, entity: switch.konect_21000_output_2, name: Output 2, color: green}
  - type: grid
    cards:
      - {type: heading, heading: Harmonics, icon: 'mdi:chart-bar'}
      - type: picture-entity
        entity: image.konect_21000_harmonics
        show_name: false
        show_state: false
        grid_options: {columns: full}
---
title: History
path: history
type: sections
max_columns: 3
sections:
  - type: grid
    column_span: 2
    cards:
      - {type: heading, heading: Energy per day, icon: 'mdi:lightning-bolt'}
      - type: statistics-graph
        chart_type: bar
        period: day
        days_to_show: 21
        stat_types: [change]
        grid_options: {columns: full, rows: 5}
        entities:
          - {entity: 'kron_konect:21000_active_energy_import', name: Imported}
          - {entity: 'kron_konect:21000_active_energy_export', name: Exported}
  - type: grid
    cards:
      - {type: heading, heading: Mass memory, icon: 'mdi:database'}
      - {type: tile, entity: sensor.konect_21000_sync_progress, name: Read from the meter, features: [{type: bar-gauge}], grid_options: {columns: 12}}
      - {type: tile, entity: sensor.konect_21000_sync_time_left, name: Time left}
      - {type: tile, entity: sensor.konect_21000_newest_record, name: Newest record}
      - {type: tile, entity: sensor.konect_21000_memory_used, name: Memory used}
      - {type: tile, entity: button.konect_21000_cancel_sync, name: Cancel sync, hide_state: true}
      - {type: tile, entity: button.konect_21000_export_history, name: All as CSV, hide_state: true, features: [{type: button, action_name: Export}], features_position: inline, grid_options: {columns: 12}}
  - type: grid
    column_span: 3
    cards:
      - {type: heading, heading: Power per hour, icon: 'mdi:flash'}
      - type: statistics-graph
        chart_type: line
        period: hour
        days_to_show: 7
        stat_types: [mean, min, max]
        grid_options: {columns: full, rows: 5}
        entities:
          - {entity: 'kron_konect:21000_active_power', name: Active power}
