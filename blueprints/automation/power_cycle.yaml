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
            - value: off_or_unavailable
              label: Off or unavailable, as with a sensor of the device's own integration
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

# A run follows a hang to its end. The next one only looks whether there is another.
mode: queued
max: 2
max_exceeded: silent

variables:
  sensor: !input sensor
  hung_state: !input hung_state
  hung_states: "{{ hung_state.split('_or_') }}"
  well_state: "{{ 'off' if hung_state == 'on' else 'on' }}"
  outlet: !input outlet
  tries: !input tries
  # The seconds that are left of the cool-down.
  rest: 0

triggers:
  - trigger: state
    entity_id: !input sensor
    to: ["on", "off", unavailable]
  - trigger: state
    entity_id: !input outlet
    to: "on"
  # A hang that is there already changes no state.
  - trigger: homeassistant
    event: start
    id: start
  - trigger: event
    event_type: automation_reloaded
    id: start
  - trigger: template
    value_template: "{{ this is mapping and is_state(this.entity_id, 'on') }}"
    id: start

conditions:
  - "{{ is_state(sensor, hung_states) }}"

actions:
  # Gives the duration in seconds, however it was written.
  - wait_template: "{{ true }}"
    timeout: !input hung_for
  - variables:
      hung_for: "{{ wait.remaining }}"
  - repeat:
      until: "{{ not is_over }}"
      sequence:
        - variables:
            left: "{{ hung_for }}"
            cycles: 0
            is_over: false
        # Waits out the hang and the cool-down together. An unavailable sensor only
        # pauses the count of the hang.
        - repeat:
            until: "{{ found == 'hung' and not wait.completed }}"
            sequence:
              - variables:
                  found: >-
                    {{ 'well' if is_state(sensor, well_state) or is_state(outlet, 'off')
                       else 'hung' if is_state(sensor, hung_states) else 'unknown' }}
                  span: "{{ {'well': rest, 'hung': [left, rest] | max, 'unknown': 3600}[found] }}"
              - if: "{{ found == 'well' and not rest }}"
                then:
                  - stop: The device responds, or its outlet is switched off
              - wait_template: >-
                  {{ found != ('well' if is_state(sensor, well_state) or is_state(outlet, 'off')
                     else 'hung' if is_state(sensor, hung_states) else 'unknown') }}
                timeout: "{{ span | round(3) }}"
              - variables:
                  spent: "{{ (span - wait.remaining) | round(3) }}"
                  rest: "{{ [rest - spent, 0] | max | round(3) }}"
                  left: >-
                    {{ {'well': hung_for, 'hung': [left - spent, 0] | max, 'unknown': left}[found]
                       | round(3) }}
        - repeat:
            while: "{{ not is_over and repeat.index <= tries }}"
            sequence:
              # The conditioner may be behind the very router that is starting again.
              - wait_template: >-
                  {{ is_state(sensor, well_state)
                     or is_state(sensor, hung_states) and has_value(outlet) }}
                timeout: !input cool_down
              - variables:
                  is_over: "{{ is_state(sensor, well_state) or is_state(outlet, 'off') }}"
              - condition: template
                value_template: "{{ wait.completed and not is_over }}"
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
              - variables:
                  is_over: "{{ wait.completed }}"
                  rest: "{{ wait.remaining | round(3) }}"
  - parallel:
      # Holds back the next run, which would begin the tries again.
      - wait_template: "{{ is_state(sensor, well_state) }}"
      - sequence:
          - variables:
              handed_over: false
          # An action that no longer exists ends its branch, whatever continue_on_error says.
          - parallel:
              - continue_on_error: true
                sequence:
                  - sequence: !input give_up_actions
                  - variables:
                      handed_over: true
                  - action: persistent_notification.dismiss
                    data:
                      notification_id: "{{ context.id }}"
              - sequence:
                  - repeat:
                      while: "{{ not handed_over and repeat.index <= 15 }}"
                      sequence:
                        - delay: 1
                  - condition: template
                    value_template: "{{ not handed_over }}"
                  - action: persistent_notification.create
                    data:
                      notification_id: "{{ context.id }}"
                      title: The automation's actions failed, or have not ended
                      message: >-
                        {{ (state_attr(sensor, 'friendly_name') or sensor) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
                        did not recover after {{ cycles }} power cycle{{ 's' if cycles != 1 }}.
                        {% if cycles < tries %}Of {{ tries | int }} tries, {{ tries | int - cycles }}
                        failed: the conditioner did not confirm, or the sensor was unavailable.{% endif %}
