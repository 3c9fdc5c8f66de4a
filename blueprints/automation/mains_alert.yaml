blueprint:
  name: Notify on bad mains or a lost ground
  description: >-
    Tells you when a conditioner or a meter reports a problem, and when it is over.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/mains_alert.yaml
  homeassistant:
    min_version: 2026.10.0
  input:
    sensors:
      name: Problem sensors
      description: Such as the mains problem, ground fault and wiring fault sensors.
      selector:
        entity:
          multiple: true
          filter:
            - integration: power_conditioner_sda
              domain: binary_sensor
            - integration: power_conditioner_acf
              domain: binary_sensor
            - integration: kron_konect
              domain: binary_sensor
    notify_actions:
      name: How to tell you
      description: >-
        The actions can use `message`, which is in Home Assistant's language, and
        `problem`, which is false once it is over.
      default:
        - action: persistent_notification.create
          data:
            message: "{{ message }}"
      selector:
        action:

mode: queued
max: 50

triggers:
  - trigger: state
    entity_id: !input sensors
    to: "on"
  - trigger: state
    entity_id: !input sensors
    from: "on"
    to: "off"

variables:
  problem: "{{ trigger.to_state.state == 'on' }}"
  message: "{{ trigger.to_state.name }}: {{ state_translated(trigger.entity_id) }}"

actions: !input notify_actions
