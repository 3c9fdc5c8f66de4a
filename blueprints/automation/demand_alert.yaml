# Made from originals/blueprints/demand_alert.yaml.jinja, by scripts/make-blueprints.
blueprint:
  name: Warn before the contracted demand is overrun
  description: >-
    Tells you when this quarter of an hour is heading above the contracted demand, while
    there is still time to switch something off. The meter needs a Group A tariff.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/demand_alert.yaml
  homeassistant:
    min_version: 2026.10.0
  input:
    sensor:
      name: Demand forecast sensor
      selector:
        entity:
          filter:
            integration: kron_konect
            domain: sensor
            device_class: power
    share:
      name: Warn above
      description: A share of the contract. An overrun is charged above 105%.
      default: 100
      selector:
        number:
          min: 50
          max: 105
          unit_of_measurement: "%"
    high_for:
      name: High for
      description: Keeps the start of a motor from raising a warning.
      default:
        seconds: 30
      selector:
        duration:
    remind_after:
      name: Least time between warnings
      default:
        minutes: 15
      selector:
        duration:
    notify_actions:
      name: How to tell you
      description: >-
        The actions can use `message`, and `forecast` and `contract` in kW.
      default:
        - action: persistent_notification.create
          data:
            notification_id: "demand_alert_{{ sensor }}"
            message: >-
              {{ (message) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
      selector:
        action:

mode: single
max_exceeded: silent

trigger_variables:
  sensor: !input sensor
  share: !input share
  # The owner can change the sensor's unit. The contract stays in kW.
  in_kilowatts: {mW: 0.000001, W: 0.001, kW: 1, MW: 1000, GW: 1000000}

triggers:
  - trigger: template
    value_template: "{{ state_attr(sensor, 'contracted_demand') is number and states(sensor) | float(0) * in_kilowatts.get(state_attr(sensor, 'unit_of_measurement'), 1) > state_attr(sensor, 'contracted_demand') * share / 100 }}"
    for: !input high_for
  - trigger: homeassistant
    event: start
  - trigger: event
    event_type: automation_reloaded
    id: armed
  - trigger: template
    value_template: "{{ this is mapping and is_state(this.entity_id, 'on') }}"
    id: armed

actions:
  - if: "{{ has_value(sensor) and 'contracted_demand' not in states[sensor].attributes }}"
    then:
      - action: persistent_notification.create
        data:
          notification_id: "demand_alert_{{ this.entity_id }}"
          message: >-
            No warning will come, since this sensor knows no contracted demand:
            {{ (state_attr(sensor, 'friendly_name') or sensor) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}.
            Choose the demand forecast of a meter with a Group A tariff.
    else:
      - action: persistent_notification.dismiss
        data:
          notification_id: "demand_alert_{{ this.entity_id }}"
  - repeat:
      while: "{{ state_attr(sensor, 'contracted_demand') is number and states(sensor) | float(0) * in_kilowatts.get(state_attr(sensor, 'unit_of_measurement'), 1) > state_attr(sensor, 'contracted_demand') * share / 100 }}"
      sequence:
        - variables:
            forecast: "{{ (states(sensor) | float(0) * in_kilowatts.get(state_attr(sensor, 'unit_of_measurement'), 1)) | round(1) }}"
            contract: "{{ state_attr(sensor, 'contracted_demand') }}"
            message: >-
              {{ device_name(sensor) or sensor }}:
              this quarter of an hour is heading for
              {{ ('%.1f' % forecast).removesuffix('.0').replace('.', '.') }} kW.
              The contracted demand is
              {{ ('%.1f' % contract).removesuffix('.0').replace('.', '.') }} kW.
        - variables:
            handed_over: false
        # An action that no longer exists ends its branch, whatever continue_on_error says.
        - parallel:
            - continue_on_error: true
              sequence:
                - sequence: !input notify_actions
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
                      {{ (message) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
        - delay: !input remind_after
