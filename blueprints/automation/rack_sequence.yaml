# Made from originals/blueprints/rack_sequence.yaml.jinja, by scripts/make-blueprints.
blueprint:
  name: Power a rack up and down in order
  description: >-
    Follows a toggle: turns the outlets on one by one, and off in the opposite order.
    List the sources first and the amplifiers last. If an outlet fails, the sequence
    stops there, and a notification says so. An outlet that is kept on is skipped.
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
  - trigger: homeassistant
    event: start
    id: start

variables:
  control: !input control
  outlets: !input outlets

actions:
  - if: "{{ trigger.id == 'start' }}"
    then:
      - wait_template: "{{ (outlets + [control]) | reject('has_value') | list == [] }}"
        timeout:
          minutes: 5
        continue_on_timeout: false
  - variables:
      wanted: "{{ states(control) }}"
      kept: "{{ outlets | select('is_state_attr', 'keep_on', true) | list }}"
      order: "{{ outlets if wanted == 'on' else outlets | reject('in', kept) | reverse | list }}"
  # To go on now would move outlets long after anyone asked, so it only tells.
  - if: "{{ trigger.id == 'start' }}"
    then:
      - variables:
          done: "{{ order | select('is_state', wanted) | list }}"
      - if: "{{ done and done != order and done == order[:done | count] }}"
        then:
          - action: persistent_notification.create
            data:
              notification_id: "rack_sequence_{{ control }}"
              message: >-
                Home Assistant has restarted, and the rack is only partly {{ wanted }}.
                The next outlet in its sequence is
                {{ (state_attr(order[done | count], 'friendly_name') or order[done | count]) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}.
      - stop: A restart moves nothing
  - if: "{{ wanted == 'off' and kept != [] }}"
    then:
      - action: persistent_notification.create
        data:
          notification_id: "rack_sequence_kept_{{ control }}"
          message: >-
            The rack's power-down skips what is set to be kept on:
            {% for outlet in kept %}{{ (state_attr(outlet, 'friendly_name') or outlet) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
            {{- '.' if loop.last else ', ' }}{% endfor %}
  - repeat:
      for_each: "{{ order }}"
      sequence:
        - if: "{{ not repeat.first }}"
          then:
            - delay:
                seconds: !input pause
        - variables:
            switched: false
        - continue_on_error: true
          sequence:
            # An action skips an unavailable entity without an error.
            - condition: template
              value_template: "{{ has_value(repeat.item) }}"
            - action: switch.turn_{{ wanted }}
              target:
                entity_id: "{{ repeat.item }}"
            # A conditioner takes the command even while bad mains keep the outlet off.
            - wait_template: "{{ is_state(repeat.item, wanted) }}"
              timeout: 30
            - variables:
                switched: "{{ wait.completed }}"
        - if: "{{ not switched }}"
          then:
            - action: persistent_notification.create
              data:
                notification_id: "rack_sequence_{{ control }}"
                message: >-
                  The rack's sequence stopped: it could not switch {{ wanted }}
                  {{ (state_attr(repeat.item, 'friendly_name') or repeat.item) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}.
            - stop: An outlet is unavailable, or did not switch
              error: true
  - action: persistent_notification.dismiss
    data:
      notification_id: "rack_sequence_{{ control }}"
