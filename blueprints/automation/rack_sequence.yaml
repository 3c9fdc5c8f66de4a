blueprint:
  name: Power a rack up and down in order
  description: >-
    Follows a toggle: turns the outlets on one by one, and off in the opposite order.
    List the sources first and the amplifiers last. If an outlet fails, the sequence
    stops there.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/rack_sequence.yaml
  homeassistant:
    min_version: 2026.10.0
  input:
    control:
      name: Toggle
      description: A toggle helper, or any switch or binary sensor that is not one of the outlets.
      selector:
        entity:
          filter:
            domain: [input_boolean, switch, binary_sensor]
    outlets:
      name: Outlets, in the order of powering up
      selector:
        entity:
          multiple: true
          reorder: true
          filter:
            - integration: power_conditioner_sda
              domain: switch
              device_class: outlet
            - integration: power_conditioner_acf
              domain: switch
              device_class: outlet
    pause:
      name: Pause between outlets
      default: 5
      selector:
        number:
          min: 0
          max: 300
          unit_of_measurement: s

mode: restart

# Only a real change counts: a toggle that returns from unavailable moves nothing.
triggers:
  - trigger: state
    entity_id: !input control
    from: "off"
    to: "on"
  - trigger: state
    entity_id: !input control
    from: "on"
    to: "off"

variables:
  outlets: !input outlets
  wanted: "{{ trigger.to_state.state }}"

actions:
  - repeat:
      for_each: "{{ outlets if wanted == 'on' else outlets | reverse | list }}"
      sequence:
        - if: "{{ not repeat.first }}"
          then:
            - delay:
                seconds: !input pause
        # An action skips an unavailable entity without an error.
        - if: "{{ not has_value(repeat.item) }}"
          then:
            - stop: An outlet is unavailable
              error: true
        - action: switch.turn_{{ wanted }}
          target:
            entity_id: "{{ repeat.item }}"
