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
      default:
        - action: persistent_notification.create
          data:
            message: >-
              {{ state_attr(sensor, 'friendly_name') or sensor }} did not recover after
              {{ tries | int }} power cycles.
      selector:
        action:

# A hang that starts during a cool-down waits its turn.
mode: queued
max: 2
max_exceeded: silent

variables:
  sensor: !input sensor
  hung_state: !input hung_state
  outlet: !input outlet
  tries: !input tries
  reset_action: >-
    {{ 'power_conditioner_sda.reset_block'
       if outlet in integration_entities('power_conditioner_sda')
       else 'power_conditioner_acf.reset_bank' }}

triggers:
  - trigger: state
    entity_id: !input sensor
    to: !input hung_state
    for: !input hung_for

actions:
  - repeat:
      count: !input tries
      sequence:
        - if: "{{ not (is_state(sensor, hung_state) and is_state(outlet, 'on')) }}"
          then:
            - stop: The device responds, or its outlet is not on
        - action: "{{ reset_action }}"
          target:
            entity_id: !input outlet
          data:
            seconds: !input off_seconds
        - delay:
            seconds: !input off_seconds
        - wait_template: "{{ not is_state(sensor, hung_state) }}"
          timeout: !input cool_down
        - if: "{{ wait.completed }}"
          then:
            - delay: "{{ wait.remaining }}"
            - stop: The device responds again
  - sequence: !input give_up_actions
