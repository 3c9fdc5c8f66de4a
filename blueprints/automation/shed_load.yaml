# Made from originals/blueprints/shed_load.yaml.jinja, by scripts/make-blueprints.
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
      description: With a Group A tariff, the demand forecast acts before the quarter of an hour ends.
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

# A change during a run waits its turn, and is then judged by the demand at that time.
mode: queued
max: 2
max_exceeded: silent

trigger_variables:
  sensor: !input sensor
  output: !input output
  limit: !input limit
  hysteresis: !input hysteresis
  shed_state: !input shed_state

variables:
  failures: 0

triggers:
  - trigger: template
    value_template: "{{ has_value(sensor) and has_value(output) and states(sensor) | float > limit }}"
  - trigger: template
    value_template: "{{ has_value(sensor) and has_value(output) and states(sensor) | float < limit - hysteresis }}"
  - trigger: homeassistant
    event: start
    id: start
  - trigger: template
    value_template: "{{ not (has_value(sensor) and has_value(output)) }}"
    for:
      minutes: 5
  - trigger: template
    value_template: "{{ has_value(sensor) and has_value(output) }}"
  - trigger: event
    event_type: automation_reloaded
    id: armed
  - trigger: template
    value_template: "{{ this is mapping and is_state(this.entity_id, 'on') }}"
    id: armed

# Saving an automation connects no load.
conditions:
  - "{{ trigger.id != 'armed' or (has_value(sensor) and has_value(output) and states(sensor) | float > limit) }}"

actions:
  # Nobody knows for how long the load has rested.
  - if: "{{ trigger.id is defined and trigger.id == 'start' }}"
    then:
      - wait_template: "{{ has_value(output) and not is_state(output, shed_state) }}"
        timeout: !input rest
  - repeat:
      while: >-
        {{ (has_value(sensor) and has_value(output) and states(sensor) | float < limit - hysteresis)
           if is_state(output, shed_state) else
           (has_value(sensor) and has_value(output) and states(sensor) | float > limit) }}
      sequence:
        - variables:
            wanted: "{{ 'off' if is_state(output, 'on') else 'on' }}"
            failures: "{{ failures + 1 }}"
        - continue_on_error: true
          sequence:
            - action: switch.turn_{{ wanted }}
              target:
                entity_id: !input output
            - if: "{{ failures > 3 }}"
              then:
                - action: persistent_notification.dismiss
                  data:
                    notification_id: "shed_load_{{ output }}"
            - variables:
                failures: 0
        - if: "{{ failures == 3 }}"
          then:
            - action: persistent_notification.create
              data:
                notification_id: "shed_load_{{ output }}"
                message: >-
                  Load shedding keeps trying, but the meter does not switch
                  {{ (state_attr(output, 'friendly_name') or output) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}.
        - delay: "{{ 30 if failures else 1 }}"
        # Also after a failure, unless the load is known to be still connected.
        - if: "{{ wanted == shed_state }}"
          then:
            - wait_template: "{{ has_value(output) and not is_state(output, shed_state) }}"
              timeout: !input rest
  - if: "{{ not (has_value(sensor) and has_value(output)) }}"
    then:
      - action: persistent_notification.create
        data:
          notification_id: "shed_load_{{ output }}"
          message: >-
            {% if has_value(output) %}Load shedding is paused until this sensor has a value:
            {{ (state_attr(sensor, 'friendly_name') or sensor) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}.
            {%- else %}Load shedding is paused until the meter answers again:
            {{ (state_attr(output, 'friendly_name') or output) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}.{% endif %}
    else:
      - action: persistent_notification.dismiss
        data:
          notification_id: "shed_load_{{ output }}"
