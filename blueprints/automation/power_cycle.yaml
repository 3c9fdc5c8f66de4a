# Made from originals/blueprints/power_cycle.yaml.jinja, by scripts/make-blueprints.
blueprint:
  name: Power-cycle a device that hangs
  description: >-
    Resets an outlet when a ping or another sensor says that the device on it hangs.
    The conditioner turns the outlet on again by itself, so this is safe for the router
    too. An outlet that is switched off is left alone.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/power_cycle.yaml
  homeassistant:
    min_version: 2026.10.0
  input:
    sensor:
      name: Sensor
      description: Tells whether the device responds.
      selector:
        entity:
          filter:
            domain: binary_sensor
    hung_state:
      name: State that means it hangs
      default: "off"
      selector:
        select:
          options:
            - value: "off"
              label: Off or disconnected, as with a ping
            - value: "on"
              label: On or problem
    outlet:
      name: Outlet
      description: An SDA block or an ACF bank.
      selector:
        entity:
          filter:
            - integration: power_conditioner_sda
              domain: switch
              device_class: outlet
            - integration: power_conditioner_acf
              domain: switch
              device_class: outlet
    hung_for:
      name: Hung for
      description: How long the sensor must say so before the first try.
      default:
        minutes: 3
      selector:
        duration:
    off_seconds:
      name: Off time
      default: 10
      selector:
        number:
          min: 1
          max: 180
          unit_of_measurement: s
    cool_down:
      name: Cool-down
      description: The least time between two tries. Make it longer than the device takes to start.
      default:
        minutes: 10
      selector:
        duration:
    tries:
      name: Tries
      description: After this many in a row, it gives up until the device has responded again.
      default: 3
      selector:
        number:
          min: 1
          max: 10
    give_up_actions:
      name: When it gives up
      description: The actions can use `cycles`, the number of resets that the conditioner confirmed.
      default:
        - action: persistent_notification.create
          data:
            message: >-
              {{ (state_attr(sensor, 'friendly_name') or sensor) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
              did not recover after {{ cycles }} power cycle{{ 's' if cycles != 1 }}.
              {% if cycles < tries %}Of {{ tries | int }} tries, {{ tries | int - cycles }}
              failed: the conditioner did not confirm, or the sensor was unavailable.{% endif %}
      selector:
        action:

# A hang that starts during a cool-down waits its turn.
mode: queued
max: 2
max_exceeded: silent

variables:
  sensor: !input sensor
  hung_state: !input hung_state
  well_state: "{{ 'on' if hung_state == 'off' else 'off' }}"
  outlet: !input outlet
  tries: !input tries
  cycles: 0

triggers:
  - trigger: state
    entity_id: !input sensor
    to: !input hung_state
    for: !input hung_for
  # A hang that outlasts a restart changes no state.
  - trigger: homeassistant
    event: start
    id: start

conditions:
  - "{{ is_state(sensor, hung_state) }}"
  # A sensor that was only unavailable during the tries reports the same hang.
  - >-
    {{ not this.attributes.current
       or (trigger.from_state is defined and trigger.from_state
           and trigger.from_state.state == well_state) }}

actions:
  - if: "{{ trigger.id is defined and trigger.id == 'start' }}"
    then:
      - wait_template: "{{ is_state(sensor, well_state) }}"
        timeout: !input hung_for
      - if: "{{ wait.completed }}"
        then:
          - stop: The device responds
  - repeat:
      count: !input tries
      sequence:
        # The conditioner may be behind the very router that is starting again.
        - wait_template: >-
            {{ is_state(sensor, well_state) or (has_value(sensor) and has_value(outlet)) }}
          timeout: !input cool_down
        - if: "{{ is_state(sensor, well_state) or is_state(outlet, 'off') }}"
          then:
            - stop: The device responds, or its outlet is switched off
        - condition: template
          value_template: "{{ wait.completed }}"
        - continue_on_error: true
          sequence:
            - action: >-
                {{ 'power_conditioner_sda.reset_block'
                   if outlet in integration_entities('power_conditioner_sda')
                   else 'power_conditioner_acf.reset_bank' }}
              target:
                entity_id: !input outlet
              data:
                seconds: !input off_seconds
            - variables:
                cycles: "{{ cycles + 1 }}"
        # Also after a failure: the reset may have begun, and cut off its own reply.
        - delay:
            seconds: !input off_seconds
        # Or the next try could take the reset for someone's switching off.
        - wait_template: "{{ not is_state(outlet, 'off') }}"
          timeout:
            minutes: 1
        - wait_template: "{{ is_state(sensor, well_state) }}"
          timeout: !input cool_down
        - if: "{{ wait.completed }}"
          then:
            - delay: "{{ wait.remaining }}"
            - stop: The device responds again
  - variables:
      handed_over: false
  - continue_on_error: true
    sequence:
      - sequence: !input give_up_actions
      - variables:
          handed_over: true
  - if: "{{ not handed_over }}"
    then:
      - action: persistent_notification.create
        data:
          message: >-
            {{ (state_attr(sensor, 'friendly_name') or sensor) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
            did not recover after {{ cycles }} power cycle{{ 's' if cycles != 1 }}.
            {% if cycles < tries %}Of {{ tries | int }} tries, {{ tries | int - cycles }}
            failed: the conditioner did not confirm, or the sensor was unavailable.{% endif %}
