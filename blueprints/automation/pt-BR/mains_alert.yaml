# Made from originals/blueprints/mains_alert.yaml.jinja, by scripts/make-blueprints.
blueprint:
  name: Avisar de problema na rede ou falta de terra
  description: >-
    Avisa quando um condicionador ou um medidor indica um problema, e quando ele termina.
  domain: automation
  source_url: https://github.com/OWNER/ha-power-devices/blob/main/blueprints/automation/pt-BR/mains_alert.yaml
  homeassistant:
    min_version: 2026.10.0
  input:
    sensors:
      name: Sensores de problema
      description: Por exemplo, os de problema na rede, falta de terra e inversão de fase e neutro.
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
      name: Como avisar
      description: >-
        As ações podem usar `message`, que vem no idioma do Home Assistant, e
        `problem`, que é falso quando o problema termina.
      default:
        - action: persistent_notification.create
          data:
            message: >-
              {{ (message) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
      selector:
        action:

# A run that waits for its sensor must not hold up the others.
mode: parallel
max: 200

variables:
  sensors: !input sensors

triggers:
  - trigger: state
    entity_id: !input sensors
    to: "on"
    id: began
  - trigger: state
    entity_id: !input sensors
    from: "on"
    to: "off"
    id: ended
  - trigger: state
    entity_id: !input sensors
    from: "on"
    to: [unavailable, unknown]
    id: lost_during_problem
  - trigger: state
    entity_id: !input sensors
    to: unavailable
    for:
      minutes: 5
    id: silent
  # A problem that began during a restart changes no state.
  - trigger: homeassistant
    event: start
    id: start

actions:
  - if: "{{ trigger.id == 'silent' }}"
    then:
      - action: persistent_notification.create
        data:
          # One for all the sensors of a device.
          notification_id: "mains_alert_{{ device_id(trigger.entity_id) }}"
          message: >-
            {{ (device_name(trigger.entity_id) or trigger.entity_id) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
            parou de responder às
            {{ as_local(trigger.to_state.last_changed).strftime('%H:%M') }}.
            Até que volte, não é possível ver os problemas dele.
      - stop: Nothing is known of a problem
  - if: "{{ trigger.id == 'lost_during_problem' }}"
    then:
      - wait_template: "{{ has_value(trigger.entity_id) }}"
      - if: "{{ is_state(trigger.entity_id, 'on') }}"
        then:
          - stop: The problem goes on, which another run tells
  - repeat:
      for_each: >-
        {{ ([sensors] if sensors is string else sensors) | select('is_state', 'on') | list
           if trigger.id == 'start' else [trigger.entity_id] }}
      sequence:
        - variables:
            problem: "{{ trigger.id in ('began', 'start') }}"
            message: "{{ states[repeat.item].name }}: {{ state_translated(repeat.item) }}"
        - variables:
            handed_over: false
        - continue_on_error: true
          sequence:
            - sequence: !input notify_actions
            - variables:
                handed_over: true
        - if: "{{ not handed_over }}"
          then:
            - action: persistent_notification.create
              data:
                message: >-
                  {{ (message) | regex_replace('([][\\\\`*_<>&~])', '\\\\\\1') }}
