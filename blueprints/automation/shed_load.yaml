blueprint:
  name: Shed a load above a demand limit
  description: >-
    Disconnects a load through a Konect output while the demand is above a limit, and
    connects it again once the demand has fallen by the hysteresis. The automation owns
    the output: turn the automation off to switch the output by hand.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/shed_load.yaml
  homeassistant:
    min_version: 2026.10.0
  input:
    sensor:
      name: Demand or power sensor
      selector:
        entity:
          filter:
            integration: kron_konect
            domain: sensor
            device_class: [power, apparent_power]
    limit:
      name: Limit
      description: In the unit that the sensor shows.
      selector:
        number:
          min: 0
          step: any
          mode: box
    hysteresis:
      name: Hysteresis
      description: >-
        How far below the limit the demand must fall, in the same unit. Make it larger
        than the load.
      selector:
        number:
          min: 0
          step: any
          mode: box
    output:
      name: Output
      selector:
        entity:
          filter:
            integration: kron_konect
            domain: switch
    shed_state:
      name: State of the output that disconnects the load
      default: "off"
      selector:
        select:
          options:
            - value: "off"
              label: "Off"
            - value: "on"
              label: "On"
    rest:
      name: Least time disconnected
      description: Keeps a motor or a compressor from starting again at once.
      default:
        minutes: 5
      selector:
        duration:

# A change during the rest waits its turn, and is then judged by the demand at that time.
mode: queued
max: 2
max_exceeded: silent

trigger_variables:
  sensor: !input sensor
  output: !input output
  limit: !input limit
  hysteresis: !input hysteresis
  shed_state: !input shed_state

triggers:
  - trigger: template
    value_template: &too_high >-
      {{ has_value(sensor) and has_value(output) and states(sensor) | float > limit }}
  - trigger: template
    value_template: &low_again >-
      {{ has_value(sensor) and has_value(output)
         and states(sensor) | float < limit - hysteresis }}
  - trigger: homeassistant
    event: start

actions:
  - choose:
      - conditions:
          - condition: template
            value_template: *too_high
          - "{{ not is_state(output, shed_state) }}"
        sequence:
          - action: switch.turn_{{ shed_state }}
            target:
              entity_id: !input output
          - delay: !input rest
      - conditions:
          - condition: template
            value_template: *low_again
          - "{{ is_state(output, shed_state) }}"
        sequence:
          - action: switch.turn_{{ 'on' if shed_state == 'off' else 'off' }}
            target:
              entity_id: !input output
